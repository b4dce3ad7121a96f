// Links several tapes into one, for consumers that take a whole program.
#pragma once

#include <span>
#include <string_view>

#include "kit/ir/tape.h"

namespace kit::ir {

struct MergeInput {
  /// Names the tape in errors.
  std::string_view name;
  const Tape* tape = nullptr;
};

/// Resolves symbols as a linker does. An external definition beats common ones, which beat weak
/// ones; common ones take the largest size and alignment; the first weak one beats the rest. An
/// internal symbol whose name is taken gets a suffix. Undefined symbols stay undefined.
///
/// There is one input or more, all well formed. Throws a `Failure` that names both inputs for two
/// external definitions, a thread-local that another takes for an ordinary symbol, or two targets.
Tape merge(std::span<const MergeInput> inputs);

}  // namespace kit::ir
