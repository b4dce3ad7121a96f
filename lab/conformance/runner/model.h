// What each computing op gives, by exact arithmetic.
#pragma once

#include <array>
#include <optional>
#include <span>

#include "lab/conformance/runner/table.h"

namespace lab::spec {

using Results = std::array<UInt128, 2>;

/// Nothing for a case that traps, or whose result is the target's own.
std::optional<Results> exact_results(const Operation& operation, std::span<const UInt128> operands);

}  // namespace lab::spec
