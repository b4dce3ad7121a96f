// Replaces a branch around a few cheap computations with selects, which cannot be mispredicted.
#include <algorithm>
#include <array>
#include <optional>

#include "kit/opt/analysis/effects.h"
#include "kit/opt/passes/passes.h"
#include "kit/opt/rules/comparison.h"

namespace kit::opt {

namespace {

/// What may run needlessly, selects included. The interpreter pays for every node that it runs.
constexpr unsigned native_budget = 7;
constexpr unsigned interpreter_budget = 1;

unsigned cost_of(const Node& node) {
  switch (node.op) {
    case Op::Trunc:
      return 0;
    case Op::Imul:
    case Op::Popcount:
    case Op::Clz:
    case Op::Ctz:
      return 2;
    default:
      return is_division(node.op) || ir::is_float(node.type) || ir::is_float(node.operand_type)
                 ? native_budget + 1
                 : 1;
  }
}

class BranchConverter {
 public:
  BranchConverter(Editor& editor, const Context& context)
      : editor_(editor),
        context_(context),
        budget_(context.is_native() ? native_budget : interpreter_budget) {}

  /// Each arm is a block of its own or, where the edge goes straight to the join, `head` itself.
  bool convert(BlockId head) {
    if (editor_.function().terminator(head).op != Op::Branch) {
      return false;
    }
    head_ = head;
    const BlockId first = editor_[head].successors[0];
    const BlockId second = editor_[head].successors[1];
    const BlockId after_first = exit_of_arm(first);
    const BlockId after_second = exit_of_arm(second);
    if (after_first == second || after_second == first) {
      join_ = after_first == second ? second : first;
    } else if (after_first == after_second && after_first != BlockId::None) {
      join_ = after_first;
    } else {
      return false;
    }
    arms_ = {first == join_ ? head : first, second == join_ ? head : second};
    twins_ = find_twin_accesses();
    const bool is_predictable = editor_[first].is_cold || editor_[second].is_cold;
    if (join_ == head || is_predictable || !is_affordable()) {
      return false;
    }
    flatten();
    return true;
  }

 private:
  using Pair = std::array<NodeId, 2>;

  BlockId exit_of_arm(BlockId block) {
    const bool is_arm = editor_[block].predecessors.size() == 1 &&
                        editor_.function().terminator(block).op == Op::Jump;
    return is_arm ? editor_[block].successors[0] : BlockId::None;
  }

  /// Where both arms end with the same kind of load or store, one access can do for both.
  Pair find_twin_accesses() {
    Pair last{};
    for (size_t side = 0; side < 2 && arms_[side] != head_; ++side) {
      last[side] = editor_.function().terminator(arms_[side]).previous;
    }
    const Node& first = editor_[last[0]];
    const Node& second = editor_[last[1]];
    const bool are_twins = (first.op == Op::Load || first.op == Op::Store) &&
                           second.op == first.op && first.type == second.type &&
                           first.operand_type == second.operand_type &&
                           first.flags == second.flags && !first.flags.has(ir::Flag::Volatile) &&
                           editor_.operand(last[0], 0) == editor_.operand(last[1], 0);
    if (!are_twins || first.op == Op::Load) {
      return are_twins ? last : Pair{};
    }
    const ir::Type type = editor_[editor_.operand(last[0], 1)].type;
    const bool can_choose = first.immediate == second.immediate && ir::is_integer(type) &&
                            editor_[editor_.operand(last[1], 1)].type == type;
    return can_choose ? last : Pair{};
  }

  Pair choices_of(NodeId phi) {
    return {editor_.incoming(phi, arms_[0]), editor_.incoming(phi, arms_[1])};
  }

  /// Such a computation is wanted either way, and value numbering leaves just one of the two.
  bool has_equal_in_first_arm(NodeId id) {
    const Node& node = editor_[id];
    for (NodeId other = editor_[arms_[0]].first; arms_[0] != head_ && other != NodeId::None;
         other = editor_[other].next) {
      const Node& candidate = editor_[other];
      if (is_value_op(node.op) && candidate.op == node.op && candidate.variant == node.variant &&
          candidate.type == node.type && candidate.operand_type == node.operand_type &&
          std::ranges::equal(editor_.operands(other), editor_.operands(id))) {
        return true;
      }
    }
    return false;
  }

  bool is_affordable() {
    unsigned cost = twins_[0] == NodeId::None ? 0 : 2;
    cost += ir::is_float(editor_.function().terminator(head_).operand_type) ? 1 : 0;
    for (const NodeId phi : editor_.phis_in(join_)) {
      const Pair choices = choices_of(phi);
      if (choices[0] != choices[1] && choices != twins_) {
        cost += ir::is_integer(editor_[phi].type) ? 1 : budget_ + 1;
      }
    }
    for (size_t side = 0; side < 2; ++side) {
      for (NodeId id = editor_[arms_[side]].first;
           arms_[side] != head_ && editor_[id].op != Op::Jump && id != twins_[side];
           id = editor_[id].next) {
        cost += side == 1 && has_equal_in_first_arm(id) ? 0 : cost_of(editor_[id]);
        if (cost > budget_ || !is_speculable(editor_, id, context_.target)) {
          return false;
        }
      }
    }
    return cost <= budget_;
  }

  NodeId choose(Pair choices) {
    if (choices[0] == choices[1]) {
      return choices[0];
    }
    const Cursor cursor(editor_, editor_.terminator(head_));
    if (is_float_condition(test_.condition)) {
      test_ = {ir::Condition::Ne, cursor.compare(test_.condition, test_.left, test_.right),
               editor_.constant(ir::Type::I32, 0)};
    }
    return cursor.select(test_.condition, test_.left, test_.right, choices[0], choices[1]);
  }

  void merge_twins() {
    const auto [kept, dropped] = twins_;
    const NodeId branch = editor_.terminator(head_);
    if (editor_[kept].op == Op::Store) {
      editor_.set_operand(kept, 1, choose({editor_.operand(kept, 1), editor_.operand(dropped, 1)}));
    } else if (editor_[kept].immediate != editor_[dropped].immediate) {
      const NodeId offset = choose({editor_.constant(address_type, editor_[kept].immediate),
                                    editor_.constant(address_type, editor_[dropped].immediate)});
      editor_.set_operand(
          kept, 0, Cursor(editor_, branch).binary(Op::Iadd, editor_.operand(kept, 0), offset));
      editor_[kept].immediate = 0;
    }
    editor_.remove(kept);
    editor_.insert_before(kept, branch);
    editor_.replace(dropped, kept);
  }

  bool is_short(BlockId block) {
    NodeId id = editor_.first_movable(block);
    for (unsigned count = 0; count <= budget_ && id != NodeId::None; ++count) {
      id = editor_[id].next;
    }
    return id == NodeId::None && editor_.function().terminator(block).op == Op::Jump;
  }

  void flatten() {
    const NodeId branch = editor_.terminator(head_);
    test_ = comparison_of(editor_, branch);
    for (size_t side = 0; side < 2; ++side) {
      for (const NodeId id : editor_.nodes_in(arms_[side])) {
        if (arms_[side] == head_ || editor_[id].op == Op::Jump || id == twins_[side]) {
          break;
        }
        editor_.remove(id);
        editor_.insert_before(id, branch);
      }
    }
    if (twins_[0] != NodeId::None) {
      merge_twins();
    }
    const size_t kept = arms_[1] == head_ ? 1 : 0;
    const size_t position = editor_.predecessor_index(join_, arms_[kept]);
    for (const NodeId phi : editor_.phis_in(join_)) {
      editor_.set_operand(phi, position, choose(choices_of(phi)));
    }
    editor_.remove_terminator(arms_[1 - kept]);
    editor_.keep_only_edge(head_, editor_[head_].successors[kept]);
    // Only short blocks are joined here: a long run of choices would be moved again and again.
    while (editor_.can_absorb_successor(head_) && is_short(editor_[head_].successors[0])) {
      editor_.absorb_successor(head_);
    }
  }

  Editor& editor_;
  const Context& context_;
  const unsigned budget_;
  BlockId head_ = BlockId::None;
  BlockId join_ = BlockId::None;
  std::array<BlockId, 2> arms_{};
  Pair twins_{};
  Comparison test_;
};

}  // namespace

bool convert_branches(Editor& editor, const Context& context) {
  BranchConverter converter(editor, context);
  bool changed = false;
  const std::span<const BlockId> blocks = editor.dominators().reverse_postorder();
  // Inner choices go first, so that what is left of them can be an arm of an outer one.
  for (size_t index = blocks.size(); index-- > 0;) {
    changed |= converter.convert(blocks[index]);
  }
  return changed;
}

}  // namespace kit::opt
