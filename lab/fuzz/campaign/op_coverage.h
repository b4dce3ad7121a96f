// Which ops of the IR each lane has been held to. The reference evaluator says what a case
// executes.
#pragma once

#include <map>
#include <string>

#include "lab/differential/lanes/lane.h"
#include "lab/differential/reference/reference.h"
#include "lab/fuzz/campaign/records.h"

namespace lab::fuzz {

struct ExecutedOps {
  /// A byte for each op, which is 1 if it ran. Empty if nothing is known.
  std::string flags;

  void fields(auto& wire) { wire(flags); }
};

/// Those whose counts have grown.
ExecutedOps ops_between(const reference::OpCounts& before, const reference::OpCounts& after);
/// Runs the start of a C program once more, to find out. Call it in a worker.
ExecutedOps trace_ops(const Program& program, const Limits& limits);

/// Counts one case. A name is an op and then all the lanes, so that there are few names.
void count_ops(Counts& counts, const ExecutedOps& ops, const Words& lanes);
/// Turns such counts into those of each op, by lane.
std::map<std::string, Counts> ops_by_lane(const Counts& counts);

}  // namespace lab::fuzz
