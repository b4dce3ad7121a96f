#include "kit/opt/analysis/loops.h"

namespace kit::opt {

Loops::Loops(const Function& function, const Dominators& dominators)
    : places_(function.blocks.limit(), {}) {
  find_loops(function, dominators);
  arrange(dominators);
}

/// Walks back from each header's latches, inner headers first, stepping over whole inner loops.
void Loops::find_loops(const Function& function, const Dominators& dominators) {
  // Union-find links towards the outermost loop found so far.
  IdVector<LoopId, LoopId> outer;
  const auto outermost = [&](LoopId loop) {
    while (outer[loop] != loop) {
      outer[loop] = outer[outer[loop]];
      loop = outer[loop];
    }
    return loop;
  };
  std::vector<BlockId> work;
  const std::span<const BlockId> blocks = dominators.reverse_postorder();
  for (size_t index = blocks.size(); index-- > 0;) {
    const BlockId header = blocks[index];
    for (const BlockId latch : function.blocks[header].predecessors) {
      if (dominators.dominates(header, latch) && dominators.is_reachable(latch)) {
        work.push_back(latch);
      }
    }
    if (work.empty()) {
      continue;
    }
    const LoopId loop = loops_.add({.header = header, .block_count = 1});
    outer.add(loop);
    places_[header].loop = loop;
    while (!work.empty()) {
      BlockId block = work.back();
      work.pop_back();
      const LoopId inner = outermost(places_[block].loop);
      if (inner == loop || !dominators.is_reachable(block)) {
        continue;
      }
      if (inner == LoopId::None) {
        places_[block].loop = loop;
        ++loops_[loop].block_count;
      } else {
        outer[inner] = loop;
        loops_[inner].parent = loop;
        loops_[loop].is_innermost = false;
        loops_[loop].block_count += loops_[inner].block_count;
        block = loops_[inner].header;
      }
      const auto& predecessors = function.blocks[block].predecessors;
      work.insert(work.end(), predecessors.begin(), predecessors.end());
    }
  }
}

void Loops::arrange(const Dominators& dominators) {
  order_.resize(dominators.reverse_postorder().size());
  loops_[LoopId::None].block_count = static_cast<uint32_t>(order_.size());
  IdVector<LoopId, uint32_t> next_position(loops_.limit(), 0);
  for (const BlockId block : dominators.reverse_postorder()) {
    const LoopId id = places_[block].loop;
    if (Loop& loop = loops_[id]; loop.header == block) {
      loop.depth = loops_[loop.parent].depth + 1;
      loop.first_block = next_position[loop.parent];
      next_position[loop.parent] += loop.block_count;
      next_position[id] = loop.first_block;
    }
    places_[block].position = next_position[id]++;
    order_[places_[block].position] = block;
  }
}

}  // namespace kit::opt
