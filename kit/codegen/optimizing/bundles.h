// Live ranges, and their coalescing into bundles: sets of values that are never live together and
// would like one register, such as a phi and its inputs.
#pragma once

#include <vector>

#include "kit/codegen/optimizing/machine_function.h"

namespace kit::codegen {

/// `value` is live at the points from `from` up to, but not including, `to`.
struct Segment {
  Point from;
  Point to;
  Value value;
};

struct Bundles {
  /// For each value, the one that stands for its bundle.
  IdVector<Value, Value> leaders;
  /// For each leader, its bundle's segments in order; empty for the other values.
  IdVector<Value, Slice> ranges;
  std::vector<Segment> segments;
  /// For each leader, that of a bundle with which it has a copy in common but could not merge.
  IdVector<Value, Value> partners;
  /// The values whose range would have taken too long to find. Each is a bundle by itself, with one
  /// segment up to its last use, and must be in its slot except for the instructions that name it.
  IdVector<Value, uint8_t> is_untraced;
};

Bundles make_bundles(const MachineFunction& function);

}  // namespace kit::codegen
