// Bounds on i32 values, from how they are computed and from the tests that lead to them.
#pragma once

#include <cstdint>
#include <optional>

#include "kit/opt/editor.h"

namespace kit::opt {

/// Both ends are included.
struct Range {
  int64_t low = 0;
  int64_t high = 0;

  bool contains(Range other) const { return low <= other.low && other.high <= high; }
};

/// All that an i32 can be when it is read with a sign, or without.
constexpr Range whole_range(bool is_signed) {
  return is_signed ? Range{INT32_MIN, INT32_MAX} : Range{0, UINT32_MAX};
}

class Ranges {
 public:
  explicit Ranges(Editor& editor)
      : editor_(editor), dominators_(editor.dominators()), learned_(editor.node_limit(), {}) {}

  /// Records what a caller has proved of a phi.
  void learn(NodeId value, bool is_signed, Range range) { learned_[value] = {range, is_signed}; }

  /// What the value can be, read in the given way, whenever `block` runs.
  Range at(NodeId value, BlockId block, bool is_signed) { return find(value, block, is_signed, 0); }
  /// The range of a sum, difference, product or left shift in `block`, if it never wraps there.
  std::optional<Range> exact(NodeId value, BlockId block, bool is_signed, unsigned depth = 0);

 private:
  struct Learned {
    std::optional<Range> range;
    bool is_signed = false;
  };

  Range find(NodeId value, BlockId block, bool is_signed, unsigned depth);
  Range derive(NodeId value, BlockId block, bool is_signed, unsigned depth);
  Range narrow_by_tests(Range range, NodeId value, BlockId block, bool is_signed, unsigned depth);

  Editor& editor_;
  const Dominators& dominators_;
  IdVector<NodeId, Learned> learned_;
};

}  // namespace kit::opt
