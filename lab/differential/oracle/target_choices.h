// Tells a difference that the language allows from a fault. One of kit's lanes runs again with one
// choice of the target changed, and a group is explained if that gives the group's result.
#pragma once

#include <optional>
#include <span>
#include <vector>

#include "lab/differential/oracle/grouping.h"

namespace lab {

struct Explanation {
  /// The groups that differ only by the target's choices, made into one, and the others as they
  /// were.
  std::vector<Group> groups;
  /// The choice behind the first difference, if all of them are explained.
  std::optional<Cause> cause;
};

Explanation explain_by_target(Trial& trial, std::span<const Run> runs,
                              std::span<const Group> groups);

/// Whether it is one of kit's lanes for another target, or a compiler that has a runner.
bool may_be_other_cpu(const Lane& lane);

}  // namespace lab
