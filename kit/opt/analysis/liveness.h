// Who uses each value, and where it is live.
#pragma once

#include <cstdint>
#include <span>

#include "kit/opt/function.h"
#include "kit/opt/lists.h"

namespace kit::opt {

/// How many operands name each node, leaves included.
IdVector<NodeId, uint32_t> count_uses(const Function& function);

/// The values, leaves aside, that are live at each block's ends, in order of id. The cost is
/// proportional to the size of the answer. A phi is not live into its own block, and its operands
/// are live out of the predecessors that they come from.
class Liveness {
 public:
  explicit Liveness(const Function& function);

  std::span<const NodeId> live_in(BlockId block) const { return live_in_[block]; }
  std::span<const NodeId> live_out(BlockId block) const { return live_out_[block]; }
  bool is_live_in(BlockId block, NodeId value) const;
  bool is_live_out(BlockId block, NodeId value) const;

 private:
  Lists<BlockId, NodeId> live_in_;
  Lists<BlockId, NodeId> live_out_;
};

}  // namespace kit::opt
