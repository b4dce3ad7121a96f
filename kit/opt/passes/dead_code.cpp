// Removes the nodes that no effect depends on, cycles of phis included. Branches all stay, so a
// loop that never ends still never ends.
#include <utility>
#include <vector>

#include "kit/opt/analysis/effects.h"
#include "kit/opt/passes/passes.h"

namespace kit::opt {

bool remove_dead_code(Editor& editor, const Context& context) {
  IdVector<NodeId, uint8_t> is_live(editor.node_limit(), 0);
  std::vector<NodeId> candidates;
  std::vector<NodeId> work;
  candidates.reserve(editor.node_limit());
  work.reserve(editor.node_limit());
  for (const BlockId block : editor.blocks()) {
    for (const NodeId id : editor.nodes_in(block)) {
      is_live[id] = is_removable(editor, id, context.target) ? 0 : 1;
      (is_live[id] != 0 ? work : candidates).push_back(id);
    }
  }
  while (!work.empty()) {
    const NodeId id = work.back();
    work.pop_back();
    for (const NodeId operand : editor.operands(id)) {
      if (std::exchange(is_live[operand], 1) == 0) {
        work.push_back(operand);
      }
    }
  }
  bool changed = false;
  for (const NodeId id : candidates) {
    if (is_live[id] == 0) {
      editor.remove(id);
      changed = true;
    }
  }
  return changed;
}

}  // namespace kit::opt
