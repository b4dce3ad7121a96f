// Removes the nodes that no effect depends on, cycles of phis included. Branches all stay, so a
// loop that never ends still never ends.
#include <utility>
#include <vector>

#include "kit/opt/analysis/effects.h"
#include "kit/opt/passes/passes.h"

namespace kit::opt {

/// Going backwards meets most uses before their definitions, which leaves little for `work`.
bool remove_dead_code(Editor& editor, const Context& context) {
  enum class State : uint8_t { Unseen, Needed, PassedOver };
  IdVector<NodeId, State> states(editor.node_limit(), State::Unseen);
  std::vector<NodeId> candidates;
  std::vector<NodeId> work;
  candidates.reserve(editor.node_limit());
  const auto need_operands = [&](NodeId id) {
    for (const NodeId operand : editor.operands(id)) {
      if (std::exchange(states[operand], State::Needed) == State::PassedOver) {
        work.push_back(operand);
      }
    }
  };
  const std::span<const BlockId> blocks = editor.blocks();
  for (size_t index = blocks.size(); index-- > 0;) {
    for (NodeId id = editor[blocks[index]].last; id != NodeId::None; id = editor[id].previous) {
      if (states[id] == State::Needed || !is_removable(editor, id, context.target)) {
        need_operands(id);
      } else {
        states[id] = State::PassedOver;
        candidates.push_back(id);
      }
    }
  }
  while (!work.empty()) {
    const NodeId id = work.back();
    work.pop_back();
    need_operands(id);
  }
  bool changed = false;
  for (const NodeId id : candidates) {
    if (states[id] == State::PassedOver) {
      editor.remove(id);
      changed = true;
    }
  }
  return changed;
}

}  // namespace kit::opt
