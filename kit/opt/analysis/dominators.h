// The dominator tree and reverse postorder of a function's reachable blocks.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "kit/opt/function.h"

namespace kit::opt {

/// A snapshot: it knows nothing of blocks and edges that are added later.
class Dominators {
 public:
  explicit Dominators(const Function& function);

  /// Each block comes after all of its predecessors, except along the edges that close cycles.
  std::span<const BlockId> reverse_postorder() const { return reverse_postorder_; }
  /// A preorder of the tree that has the same property wherever the flow is reducible.
  std::span<const BlockId> preorder() const { return preorder_; }

  bool is_reachable(BlockId block) const {
    return entries_.contains(block) && entries_[block].size != 0;
  }
  /// The immediate dominator; `None` for the entry.
  BlockId parent(BlockId block) const { return entries_[block].parent; }
  /// A block dominates exactly the `subtree_size` blocks that start at its `position` in
  /// `preorder`.
  uint32_t position(BlockId block) const { return entries_[block].position; }
  uint32_t subtree_size(BlockId block) const { return entries_[block].size; }
  /// Reflexive. Both blocks are reachable.
  bool dominates(BlockId above, BlockId below) const {
    return entries_[below].position - entries_[above].position < entries_[above].size;
  }

 private:
  struct Entry {
    BlockId parent = BlockId::None;
    uint32_t position = 0;
    uint32_t size = 0;
  };

  void number_tree();

  IdVector<BlockId, Entry> entries_;
  std::vector<BlockId> reverse_postorder_;
  std::vector<BlockId> preorder_;
};

}  // namespace kit::opt
