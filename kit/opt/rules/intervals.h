// Makes one unsigned test of two tests of a value against constants.
#pragma once

#include <optional>

#include "kit/opt/rules/comparison.h"

namespace kit::opt {

/// That `value - start`, unsigned, is at most `extent` or, if `is_outside`, is not.
struct IntervalTest {
  NodeId value = NodeId::None;
  uint64_t start = 0;
  uint64_t extent = 0;
  bool is_outside = false;

  /// The test, given the value of `value - start`.
  Comparison on_offset(Editor& editor, NodeId offset) const;
};

/// The test that holds just when one of these does, if there is one.
std::optional<IntervalTest> test_for_either(Editor& editor, Comparison first, Comparison second);

}  // namespace kit::opt
