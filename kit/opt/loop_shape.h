// The parts of a loop that passes work on.
#pragma once

#include <optional>

#include "kit/opt/editor.h"
#include "kit/opt/rules/comparison.h"

namespace kit::opt {

/// Gives every loop a preheader: a block that only leads to the header, and is the only way in.
/// Says whether it added any.
bool add_preheaders(Editor& editor);

/// The one block outside the loop that leads to its header, or `None`.
BlockId entering_block(Editor& editor, const Loops& loops, LoopId loop);
/// The one block inside the loop that leads to its header, or `None`.
BlockId latch_of(Editor& editor, const Loops& loops, LoopId loop);
/// Whether the block has a successor outside the loop.
bool is_exiting(Editor& editor, const Loops& loops, LoopId loop, BlockId block);

/// A header phi that goes up or down by the same amount each time around.
struct Counter {
  NodeId phi = NodeId::None;
  NodeId start = NodeId::None;
  /// `phi + step`, which the latch passes back.
  NodeId next = NodeId::None;
  /// Defined outside the loop.
  NodeId step = NodeId::None;
};

/// The loop has one entering block and one latch.
std::optional<Counter> as_counter(Editor& editor, const Loops& loops, LoopId loop, NodeId phi);

/// A new counter, whose step comes just before the given node, which dominates the latch's end.
Counter add_counter(Editor& editor, const Loops& loops, LoopId loop, NodeId start, NodeId step,
                    NodeId before);

/// The test that ends a loop's latch.
struct CountedTest {
  Counter counter;
  /// Compares the counter's phi or next value, on the left, with a value from outside the loop.
  Comparison goes_on;
};

std::optional<CountedTest> counted_test(Editor& editor, const Loops& loops, LoopId loop);

}  // namespace kit::opt
