// The natural loops of a function. A cycle with several entries is not a loop.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "kit/opt/analysis/dominators.h"
#include "kit/opt/function.h"

namespace kit::opt {

/// An inner loop has a lower id than those around it. `None` stands for the whole function.
enum class LoopId : uint32_t { None };

struct Loop {
  BlockId header = BlockId::None;
  LoopId parent = LoopId::None;
  /// 1 for an outermost loop.
  uint32_t depth = 0;
  bool is_innermost = true;
  /// Its blocks, with those of inner loops, as a range of `Loops::order`.
  uint32_t first_block = 0;
  uint32_t block_count = 0;
};

/// A snapshot: blocks that are added later belong to no loop.
class Loops {
 public:
  Loops(const Function& function, const Dominators& dominators);

  bool empty() const { return loops_.limit() == 1; }
  uint32_t limit() const { return loops_.limit(); }
  /// Inner loops first.
  auto ids() const { return loops_.ids(); }
  const Loop& operator[](LoopId loop) const { return loops_[loop]; }

  /// The reachable blocks in a reverse postorder that keeps each loop together.
  std::span<const BlockId> order() const { return order_; }
  /// The header comes first.
  std::span<const BlockId> blocks(LoopId loop) const {
    return order().subspan(loops_[loop].first_block, loops_[loop].block_count);
  }
  /// The index in `order` of a block that is there.
  uint32_t position(BlockId block) const { return places_[block].position; }

  /// The innermost loop around a block.
  LoopId loop_of(BlockId block) const {
    return places_.contains(block) ? places_[block].loop : LoopId::None;
  }
  uint32_t depth(BlockId block) const { return loops_[loop_of(block)].depth; }
  bool is_header(BlockId block) const { return loops_[loop_of(block)].header == block; }
  /// False for `BlockId::None`, which is where leaves are.
  bool contains(LoopId loop, BlockId block) const {
    return places_.contains(block) &&
           places_[block].position - loops_[loop].first_block < loops_[loop].block_count;
  }

 private:
  struct Place {
    LoopId loop = LoopId::None;
    uint32_t position = UINT32_MAX;
  };

  void find_loops(const Function& function, const Dominators& dominators);
  void arrange(const Dominators& dominators);

  IdVector<LoopId, Loop> loops_;
  IdVector<BlockId, Place> places_;
  std::vector<BlockId> order_;
};

}  // namespace kit::opt
