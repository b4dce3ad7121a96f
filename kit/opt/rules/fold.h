// Evaluates ops on constants, which are held as `Op::Constant` holds them.
#pragma once

#include <cstdint>
#include <optional>
#include <span>

#include "kit/opt/function.h"

namespace kit::opt {

bool fold_condition(ir::Condition condition, ir::Type type, int64_t left, int64_t right);

/// The value of a value op. There is none where the target decides it: at the edges of division
/// and of conversion to integers, and where arithmetic gives a NaN.
std::optional<int64_t> fold(const Node& node, std::span<const int64_t> operands);

/// The position of the successor that a `Branch` or `JumpTable` takes.
size_t fold_terminator(const Function& function, const Node& node,
                       std::span<const int64_t> operands);

}  // namespace kit::opt
