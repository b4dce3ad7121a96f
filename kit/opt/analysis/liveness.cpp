#include "kit/opt/analysis/liveness.h"

#include <algorithm>
#include <vector>

namespace kit::opt {

namespace {

/// A place where a value is needed: on entry to a block, or on exit from it.
struct Demand {
  BlockId block = BlockId::None;
  bool on_exit = false;
};

Lists<NodeId, Demand> collect_demands(const Function& function) {
  Lists<NodeId, Demand> demands;
  for (const BlockId block : function.order) {
    for (const NodeId id : function.nodes_in(block)) {
      const Node& node = function.nodes[id];
      const std::span<const NodeId> operands = function.operands(node);
      for (size_t index = 0; index < operands.size(); ++index) {
        const BlockId home = function.nodes[operands[index]].block;
        if (home == BlockId::None) {
          continue;
        }
        if (node.op == Op::Phi) {
          demands.add(operands[index], {function.blocks[block].predecessors[index], true});
        } else if (home != block) {
          demands.add(operands[index], {block, false});
        }
      }
    }
  }
  demands.seal(function.nodes.limit());
  return demands;
}

}  // namespace

IdVector<NodeId, uint32_t> count_uses(const Function& function) {
  IdVector<NodeId, uint32_t> counts(function.nodes.limit(), 0);
  for (const BlockId block : function.order) {
    for (const NodeId id : function.nodes_in(block)) {
      for (const NodeId operand : function.operands(function.nodes[id])) {
        ++counts[operand];
      }
    }
  }
  return counts;
}

/// Walks back from each use to the definition, one value at a time.
Liveness::Liveness(const Function& function) {
  const Lists<NodeId, Demand> demands = collect_demands(function);
  IdVector<BlockId, NodeId> last_in(function.blocks.limit(), NodeId::None);
  IdVector<BlockId, NodeId> last_out(function.blocks.limit(), NodeId::None);
  std::vector<Demand> work;
  for (const NodeId value : function.nodes.ids()) {
    work.assign(demands[value].begin(), demands[value].end());
    while (!work.empty()) {
      const auto [block, on_exit] = work.back();
      work.pop_back();
      if (on_exit && std::exchange(last_out[block], value) != value) {
        live_out_.add(block, value);
      }
      if (block == function.nodes[value].block || std::exchange(last_in[block], value) == value) {
        continue;
      }
      live_in_.add(block, value);
      for (const BlockId predecessor : function.blocks[block].predecessors) {
        work.push_back({predecessor, true});
      }
    }
  }
  live_in_.seal(function.blocks.limit());
  live_out_.seal(function.blocks.limit());
}

bool Liveness::is_live_in(BlockId block, NodeId value) const {
  return std::ranges::binary_search(live_in_[block], value);
}

bool Liveness::is_live_out(BlockId block, NodeId value) const {
  return std::ranges::binary_search(live_out_[block], value);
}

}  // namespace kit::opt
