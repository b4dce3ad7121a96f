// Runs stack bytecode on several engines inside this process, which saves the judge's forks.
#pragma once

#include <span>
#include <string>

#include "kit/stackvm/check/program.h"

namespace lab::fuzz::stack {

struct Comparison {
  /// False if the stack loop found the program too long, and nothing was compared.
  bool ended = false;
  /// The first of the lanes whose output, ending or count of allocated bytes is not the stack
  /// loop's. Empty if there is none.
  std::string differing_lane;
};

/// The program has a `main`. Names that are no lanes of stack bytecode are passed over. A faulty
/// engine may crash or hang the caller.
Comparison compare_engines(const kit::stackvm::Program& program,
                           std::span<const std::string> lanes);

}  // namespace lab::fuzz::stack
