// Sparse conditional constant propagation (Wegman and Zadeck). It assumes that a value is constant
// and an edge is never taken until shown otherwise, so it finds what stays constant around a loop.
#include <array>
#include <utility>
#include <vector>

#include "kit/opt/lists.h"
#include "kit/opt/passes/passes.h"
#include "kit/opt/rules/fold.h"

namespace kit::opt {

namespace {

class Propagator {
 public:
  explicit Propagator(Editor& editor)
      : editor_(editor),
        states_(editor.node_limit(), {}),
        first_edges_(editor.block_limit(), 0),
        is_reached_(editor.block_limit(), 0) {
    for (const BlockId block : editor.blocks()) {
      first_edges_[block] = static_cast<uint32_t>(is_taken_.size());
      is_taken_.resize(is_taken_.size() + editor[block].predecessors.size());
      for (const NodeId id : editor.nodes_in(block)) {
        note_uses(id);
      }
    }
    users_.seal(editor.node_limit());
  }

  bool run() {
    new_blocks_.push_back(editor_.function().entry());
    while (!new_blocks_.empty() || !lowered_.empty()) {
      if (lowered_.empty()) {
        const BlockId block = new_blocks_.back();
        new_blocks_.pop_back();
        enter(block);
        continue;
      }
      const NodeId value = lowered_.back();
      lowered_.pop_back();
      for (const Use use : users_[value]) {
        revisit(use);
      }
    }
    return rewrite();
  }

 private:
  enum class Level : uint8_t { Unseen, Constant, Varying };
  struct State {
    Level level = Level::Unseen;
    int64_t value = 0;
  };
  struct Use {
    NodeId user = NodeId::None;
    uint32_t index = 0;
  };

  static bool is_evaluated(Op op) {
    return is_value_op(op) || op == Op::Branch || op == Op::JumpTable;
  }

  void note_uses(NodeId id) {
    if (editor_[id].op != Op::Phi && !is_evaluated(editor_[id].op)) {
      states_[id].level = Level::Varying;
      return;
    }
    const std::span<NodeId> operands = editor_.operands(id);
    for (uint32_t index = 0; index < operands.size(); ++index) {
      const Node& operand = editor_[operands[index]];
      if (is_leaf(operand.op)) {
        states_[operands[index]] = {operand.op == Op::Constant ? Level::Constant : Level::Varying,
                                    operand.immediate};
      } else {
        users_.add(operands[index], {id, index});
      }
    }
  }

  void meet(NodeId id, State other) {
    State& state = states_[id];
    if (state.level == Level::Varying || other.level == Level::Unseen ||
        (state.level == other.level && state.value == other.value)) {
      return;
    }
    state = state.level == Level::Unseen ? other : State{Level::Varying};
    lowered_.push_back(id);
  }

  void take_edge(BlockId from, BlockId to) {
    const size_t index = editor_.predecessor_index(to, from);
    if (std::exchange(is_taken_[first_edges_[to] + index], 1) != 0) {
      return;
    }
    for (const NodeId phi : editor_.phis_in(to)) {
      meet(phi, states_[editor_.operand(phi, index)]);
    }
    if (is_reached_[to] == 0) {
      new_blocks_.push_back(to);
    }
  }

  void take_all_edges(BlockId from) {
    for (const BlockId to : editor_[from].successors) {
      take_edge(from, to);
    }
  }

  void enter(BlockId block) {
    if (std::exchange(is_reached_[block], 1) != 0) {
      return;
    }
    for (const NodeId id : editor_.nodes_in(block)) {
      if (is_evaluated(editor_[id].op)) {
        evaluate(id);
      } else if (is_terminator(editor_[id].op)) {
        take_all_edges(block);
      }
    }
  }

  void revisit(Use use) {
    const Node& user = editor_[use.user];
    if (states_[use.user].level == Level::Varying) {
      return;
    }
    if (user.op != Op::Phi) {
      if (is_reached_[user.block] != 0) {
        evaluate(use.user);
      }
    } else if (is_taken_[first_edges_[user.block] + use.index] != 0) {
      meet(use.user, states_[editor_.operand(use.user, use.index)]);
    }
  }

  /// A terminator's value is the position of the successor that it takes.
  void evaluate(NodeId id) {
    const Node& node = editor_[id];
    std::array<int64_t, 4> values{};
    bool are_constant = true;
    for (size_t index = 0; index < node.operand_count; ++index) {
      const State operand = states_[editor_.operand(id, index)];
      are_constant &= operand.level == Level::Constant;
      values[index] = operand.value;
    }
    const std::span<const int64_t> operands(values.data(), node.operand_count);
    std::optional<int64_t> result;
    if (!is_terminator(node.op)) {
      result = are_constant ? fold(node, operands) : std::nullopt;
    } else if (are_constant) {
      result = fold_terminator(editor_.function(), node, operands);
      take_edge(node.block, editor_[node.block].successors[*result]);
    } else {
      take_all_edges(node.block);
    }
    meet(id, result ? State{Level::Constant, *result} : State{Level::Varying});
  }

  bool rewrite() {
    bool changed = false;
    for (const NodeId id : states_.ids()) {
      const BlockId block = editor_[id].block;
      if (states_[id].level != Level::Constant || block == BlockId::None) {
        continue;
      }
      if (is_terminator(editor_[id].op)) {
        editor_.keep_only_edge(block, editor_[block].successors[states_[id].value]);
      } else {
        editor_.replace(id, editor_.constant(editor_[id].type, states_[id].value));
      }
      changed = true;
    }
    return changed;
  }

  Editor& editor_;
  IdVector<NodeId, State> states_;
  Lists<NodeId, Use> users_;
  /// For each edge, by its target and then its position among the predecessors.
  std::vector<uint8_t> is_taken_;
  IdVector<BlockId, uint32_t> first_edges_;
  IdVector<BlockId, uint8_t> is_reached_;
  std::vector<BlockId> new_blocks_;
  std::vector<NodeId> lowered_;
};

}  // namespace

bool propagate_constants(Editor& editor, const Context& /*context*/) {
  // Without a cycle, the simplifier finds all the same constants.
  return !editor.loops().empty() && Propagator(editor).run();
}

}  // namespace kit::opt
