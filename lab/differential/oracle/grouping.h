// Sorts runs into groups with the same result, and decides which group is right.
#pragma once

#include <span>
#include <vector>

#include "lab/differential/oracle/trial.h"

namespace lab {

/// Runs with the same result, in the panel's order. Never empty.
using Group = std::vector<const Run*>;

/// Groups the runs that have something to say: those that finished, refused or crashed, and those
/// that were stopped after they had provably gone wrong. The others are in no group.
std::vector<Group> group_runs(std::span<const Run> runs);

/// Whether the two would be in one group.
bool is_alike(const Outcome& left, const Outcome& right);

/// Whether the run finished for a reason of the program's, and not for want of stack.
bool is_comparable(const Run& run, std::span<const Run> runs);

/// Whether two of kit's lanes that took the same tape are in different groups.
bool kit_lanes_disagree(std::span<const Group> groups);

struct Vote {
  /// Null for a tie, or if no group can be right.
  const Group* winner = nullptr;
  /// No further witness is needed.
  bool is_clear = false;
};

/// A group cannot win if it crashed, was stopped, or lacks the expected output.
Vote hold_vote(std::span<const Group> groups, const Program& program);

/// Whether the outcome's output is the expected one. True if none is expected.
bool meets_expectation(const Outcome& outcome, const Program& program);

}  // namespace lab
