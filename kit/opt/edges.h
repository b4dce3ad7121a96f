// For consumers: making room for the code that belongs on an edge.
#pragma once

#include "kit/opt/function.h"

namespace kit::opt {

enum class EdgeChoice : uint8_t {
  /// Edges from a block with several successors to one with phis.
  ToPhis,
  /// Those, and every other edge from a block with several successors to one with several
  /// predecessors.
  Critical,
};

/// Puts a block that only jumps on each chosen edge, with the lesser loop depth of the two ends.
/// No block that was followed by a successor in `order` stops being followed by one. The new blocks
/// are those whose ids are not below the old `blocks.limit()`.
void split_edges(Function& function, EdgeChoice choice);

}  // namespace kit::opt
