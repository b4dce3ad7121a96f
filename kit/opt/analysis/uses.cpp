#include "kit/opt/analysis/uses.h"

namespace kit::opt {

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

}  // namespace kit::opt
