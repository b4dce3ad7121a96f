// Edges, and guesses at how often each block runs.
#include <algorithm>
#include <cmath>

#include "kit/codegen/optimizing/machine_function.h"

namespace kit::codegen {

using opt::BlockId;

namespace {

constexpr float iterations_per_loop = 8;
constexpr uint32_t deepest_weighted_loop = 8;
/// The least share of its loop's iterations that a block is given, and that of a cold one.
constexpr float smallest_share = 1.0F / 32;
constexpr float cold_share = 1.0F / 128;

bool is_cold(const opt::Function& function, BlockId block) {
  return function.blocks[block].is_cold || function.terminator(block).op == opt::Op::Trap;
}

/// A block passes its share of an iteration evenly to the successors that stay in its loop.
void estimate_frequencies(MachineFunction& machine) {
  const opt::Function& function = *machine.source;
  const opt::Loops& loops = *machine.loops;
  IdVector<BlockId, float> shares(function.blocks.limit(), 0);
  // For each loop, the product of the shares with which it and those around it are entered.
  IdVector<opt::LoopId, float> entries(loops.limit(), 1);
  shares[function.entry()] = 1;
  for (const BlockId block : loops.order()) {
    const opt::LoopId loop = loops.loop_of(block);
    float share = std::clamp(shares[block], smallest_share, 1.0F);
    if (loops.is_header(block)) {
      entries[loop] = std::max(entries[loops[loop].parent] * std::max(share, 0.5F), cold_share);
      share = 1;
    }
    const uint32_t depth = loops.depth(block);
    const float iterations = std::pow(iterations_per_loop, std::min(depth, deepest_weighted_loop));
    machine.blocks[block].frequency =
        entries[loop] * iterations * (is_cold(function, block) ? cold_share : share);

    const auto& successors = function.blocks[block].successors;
    const auto stays = [&](BlockId next) {
      return loops.depth(next) >= depth && (!is_cold(function, next) || is_cold(function, block));
    };
    const auto ways = static_cast<float>(std::ranges::count_if(successors, stays));
    for (const BlockId next : successors) {
      shares[next] += stays(next) ? share / ways : share;
    }
  }
}

void list_edges(MachineFunction& machine) {
  const opt::Function& function = *machine.source;
  machine.edges.clear();
  for (const BlockId block : function.order) {
    machine.blocks[block].edges.first = static_cast<uint32_t>(machine.edges.size());
    machine.edges.resize(machine.edges.size() + function.blocks[block].successors.size());
  }
  for (const BlockId block : function.order) {
    uint32_t input = 0;
    for (const BlockId predecessor : function.blocks[block].predecessors) {
      Slice& edges = machine.blocks[predecessor].edges;
      machine.edges[edges.first + edges.count++] = {predecessor, block, input++};
    }
  }
  IdVector<BlockId, uint32_t> positions(function.blocks.limit(), 0);
  for (const BlockId block : function.order) {
    uint32_t position = 0;
    for (const BlockId successor : function.blocks[block].successors) {
      positions[successor] = position++;
    }
    std::ranges::sort(machine.blocks[block].edges.of(machine.edges), {},
                      [&](const Edge& edge) { return positions[edge.to]; });
  }
}

}  // namespace

void describe_flow(MachineFunction& function) {
  function.blocks.assign(function.source->blocks.limit(), {});
  estimate_frequencies(function);
  list_edges(function);
}

}  // namespace kit::codegen
