// The walk over a function, and the choice of rules for each op.
#include "kit/opt/rules/simplifier.h"

#include <algorithm>
#include <array>
#include <utility>

#include "kit/opt/rules/fold.h"

namespace kit::opt {

namespace {

/// Rules make nodes that rules are applied to in turn, but only this deep.
constexpr unsigned deepest_rewrite = 8;

}  // namespace

Simplifier::Simplifier(Editor& editor, const Context& context)
    : editor_(editor), context_(context), clear_bits_(editor.node_limit(), 0) {}

bool Simplifier::run() {
  // Edges only go away, so what dominates now dominates to the end.
  const Dominators& dominators = editor_.dominators();
  for (const BlockId block : dominators.preorder()) {
    if (is_cut_off(block, dominators)) {
      editor_.remove_terminator(block);
      continue;
    }
    enter_block(block);
    for (const NodeId id : editor_.nodes_in(block)) {
      visit(id);
    }
  }
  return changed_;
}

bool Simplifier::is_cut_off(BlockId block, const Dominators& dominators) {
  return changed_ && block != editor_.function().entry() &&
         std::ranges::all_of(editor_[block].predecessors,
                             [&](BlockId from) { return dominators.dominates(block, from); });
}

void Simplifier::visit(NodeId id) {
  position_ = id;
  switch (op_of(id)) {
    case Op::Store:
      return rewrite_store(id);
    case Op::Branch:
    case Op::JumpTable:
      return rewrite_terminator(id);
    case Op::Jump:
      return;
    default:
      reduce(id);
  }
}

NodeId Simplifier::reduce(NodeId id) {
  const NodeId outer_position = std::exchange(position_, id);
  ++depth_;
  NodeId result = depth_ <= deepest_rewrite ? rewrite(id) : NodeId::None;
  --depth_;
  position_ = outer_position;
  if (result == NodeId::None) {
    result = is_computation(op_of(id)) || op_of(id) == Op::Phi ? find_equal(id) : id;
  }
  if (result == id && ir::is_integer(type_of(id))) {
    const uint64_t possible = derive_possible_bits(id);
    if (possible == 0 && !is_division(op_of(id))) {
      result = constant(type_of(id), 0);
    }
    if (!clear_bits_.contains(id)) {
      clear_bits_.resize(editor_.node_limit());
    }
    clear_bits_[id] = ~possible;
  }
  if (result != id) {
    editor_.replace(id, result);
    changed_ = true;
  }
  return result;
}

bool Simplifier::is_out_of_order(const Term& node) {
  if (!is_commutative(node.op)) {
    return false;
  }
  const Op left = op_of(node.left);
  return left == Op::Constant || (!node.constant && !is_leaf(left) && is_leaf(op_of(node.right)));
}

NodeId Simplifier::fold_constants(NodeId id) {
  const std::span<NodeId> operands = editor_.operands(id);
  std::array<int64_t, 4> values{};
  for (size_t index = 0; index < operands.size(); ++index) {
    if (op_of(operands[index]) != Op::Constant) {
      return NodeId::None;
    }
    values[index] = editor_[operands[index]].immediate;
  }
  const std::optional<int64_t> value = fold(editor_[id], {values.data(), operands.size()});
  return value ? editor_.constant(type_of(id), *value) : NodeId::None;
}

NodeId Simplifier::rewrite_phi(NodeId id) {
  NodeId only = NodeId::None;
  for (const NodeId operand : editor_.operands(id)) {
    if (operand != id && operand != only && std::exchange(only, operand) != NodeId::None) {
      return NodeId::None;
    }
  }
  return only;
}

NodeId Simplifier::rewrite(NodeId id) {
  switch (op_of(id)) {
    case Op::Phi:
      return rewrite_phi(id);
    case Op::Load:
      return rewrite_load(id);
    case Op::Call:
      return rewrite_call(id);
    default:
      if (!is_value_op(op_of(id))) {
        return NodeId::None;
      }
  }
  Term node = term(id);
  if (is_out_of_order(node)) {
    editor_.set_operand(id, 0, node.right);
    editor_.set_operand(id, 1, node.left);
    node = term(id);
  }
  if (op_of(node.left) == Op::Constant) {
    if (const NodeId folded = fold_constants(id); folded != NodeId::None) {
      return folded;
    }
  }
  switch (node.op) {
    case Op::Iadd:
      return rewrite_add(node);
    case Op::Isub:
      return rewrite_subtract(node);
    case Op::Imul:
      return rewrite_multiply(node);
    case Op::Sdiv:
    case Op::Udiv:
    case Op::Srem:
    case Op::Urem:
      return rewrite_division(node);
    case Op::And:
      return rewrite_and(node);
    case Op::Or:
      return rewrite_or(node);
    case Op::Xor:
      return rewrite_xor(node);
    case Op::Shl:
    case Op::ShrS:
    case Op::ShrU:
    case Op::Rotl:
    case Op::Rotr:
      return rewrite_shift(node);
    case Op::Neg:
    case Op::Not:
    case Op::Bswap:
    case Op::Fneg:
    case Op::Bitcast:
      return rewrite_negation(node);
    case Op::Fmul:
    case Op::Fdiv:
    case Op::Fabs:
      return rewrite_float(node);
    case Op::Sext:
    case Op::Zext:
      return rewrite_extension(node);
    case Op::Trunc:
      return rewrite_truncation(node);
    case Op::Select:
      return rewrite_select(id);
    case Op::Cmp: {
      const std::optional<bool> answer = settle_comparison(id);
      return answer ? constant(Type::I32, *answer ? 1 : 0) : NodeId::None;
    }
    default:
      return NodeId::None;
  }
}

}  // namespace kit::opt
