// Gives one edge a private copy of the blocks that it leads to, and then restores SSA form.
#pragma once

#include <span>
#include <vector>

#include "kit/opt/editor.h"
#include "kit/opt/variables.h"

namespace kit::opt {

/// The total `size_of` a block's nodes, or a huge number if it must not be copied.
uint32_t cost_of_copying(Editor& editor, BlockId block);

/// Between `duplicate` and `finish`, a use outside its value's block may stand for any copy of the
/// value. Meanwhile copies must not be copied in turn, and only edges may be edited.
class Duplicator {
 public:
  explicit Duplicator(Editor& editor) : editor_(editor), variables_(editor) {}

  /// `from` has an edge to the first block of `region`, and only the region leads to the others.
  /// Edges back to the first block, and out of the region, go from the copies to the originals.
  /// Gives the first block's copy.
  BlockId duplicate(std::span<const BlockId> region, BlockId from);
  /// Says whether anything was copied.
  bool finish();

 private:
  void copy_nodes(BlockId block);
  void copy_edges(BlockId block, BlockId head);

  Editor& editor_;
  Variables variables_;
  /// For each value that has copies.
  IdVector<NodeId, VariableId> variable_of_;
  /// The latest copies; those of blocks are kept only during `duplicate`.
  IdVector<NodeId, NodeId> node_copies_;
  IdVector<BlockId, BlockId> block_copies_;
  std::vector<NodeId> entering_;
};

}  // namespace kit::opt
