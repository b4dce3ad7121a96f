// Moves a computation down to the one branch that needs it, and moves the step of a loop's counter
// down past the last use of the old value, so that both can have one register.
#include <vector>

#include "kit/opt/analysis/effects.h"
#include "kit/opt/passes/passes.h"

namespace kit::opt {

namespace {

class Sinker {
 public:
  Sinker(Editor& editor, const Context& context)
      : editor_(editor),
        context_(context),
        loops_(editor.loops()),
        dominators_(editor.dominators()),
        uses_(editor.node_limit(), {}) {}

  /// Goes backwards, so that a value's uses are all in place before it is moved.
  bool run() {
    const std::span<const BlockId> order = loops_.order();
    for (const BlockId block : order) {
      for (const NodeId phi : editor_.phis_in(block)) {
        const std::span<NodeId> operands = editor_.operands(phi);
        for (size_t index = 0; index < operands.size(); ++index) {
          note_use(operands[index], editor_.terminator(editor_[block].predecessors[index]));
          uses_[operands[index]].is_step |= is_step_of(operands[index], phi);
        }
      }
    }
    for (size_t index = order.size(); index-- > 0;) {
      NodeId id = editor_.terminator(order[index]);
      while (id != NodeId::None && editor_[id].op != Op::Phi) {
        const NodeId previous = editor_[id].previous;
        visit(id);
        id = previous;
      }
    }
    return changed_;
  }

 private:
  struct Uses {
    /// A user in the first block that has any; the first there, unless users have been moved.
    NodeId first = NodeId::None;
    /// That block does not dominate them all.
    bool is_scattered = false;
    bool has_moved_user = false;
    bool is_step = false;
  };

  bool is_step_of(NodeId value, NodeId phi) {
    return editor_[value].op == Op::Iadd && editor_.operand(value, 0) == phi;
  }

  void note_use(NodeId value, NodeId user) {
    Uses& uses = uses_[value];
    const BlockId block = editor_[user].block;
    const BlockId first = editor_[uses.first].block;
    if (uses.first == NodeId::None || dominators_.dominates(block, first)) {
      uses.first = block == first && is_terminator(editor_[user].op) ? uses.first : user;
    } else if (!dominators_.dominates(first, block)) {
      uses.is_scattered = true;
    }
  }

  NodeId choose_position(NodeId id) {
    const Uses& uses = uses_[id];
    const BlockId home = editor_[id].block;
    const BlockId target = editor_[uses.first].block;
    if (uses.first == NodeId::None || uses.is_scattered) {
      return NodeId::None;
    }
    const bool is_in_same_loop = loops_.loop_of(target) == loops_.loop_of(home);
    if (uses.is_step && is_in_same_loop && !uses.has_moved_user) {
      return uses.first;
    }
    const bool is_conditional = target != home && editor_[target].predecessors.size() == 1;
    return is_conditional && is_in_same_loop ? editor_.first_movable(target) : NodeId::None;
  }

  void visit(NodeId id) {
    const NodeId position =
        is_speculable(editor_, id, context_.target) ? choose_position(id) : NodeId::None;
    const bool moves = position != NodeId::None && position != editor_[id].next;
    if (moves) {
      editor_.remove(id);
      editor_.insert_before(id, position);
      changed_ = true;
    }
    for (const NodeId operand : editor_.operands(id)) {
      if (!is_leaf(editor_[operand].op)) {
        note_use(operand, id);
        uses_[operand].has_moved_user |= moves;
      }
    }
  }

  Editor& editor_;
  const Context& context_;
  const Loops& loops_;
  const Dominators& dominators_;
  IdVector<NodeId, Uses> uses_;
  bool changed_ = false;
};

}  // namespace

bool sink_code(Editor& editor, const Context& context) {
  return Sinker(editor, context).run();
}

}  // namespace kit::opt
