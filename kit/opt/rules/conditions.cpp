// Rules for comparisons, and for the selects and branches that make them.
#include <bit>

#include "kit/opt/rules/fold.h"
#include "kit/opt/rules/intervals.h"
#include "kit/opt/rules/simplifier.h"

namespace kit::opt {

using ir::Condition;

namespace {

constexpr unsigned most_comparison_steps = 4;

Condition as_unsigned(Condition condition) {
  constexpr unsigned distance = to_index(Condition::LtU) - to_index(Condition::LtS);
  return is_signed_condition(condition) ? static_cast<Condition>(to_index(condition) + distance)
                                        : condition;
}

}  // namespace

std::optional<bool> Simplifier::settle_comparison(NodeId id) {
  Comparison comparison = comparison_of(editor_, id);
  for (unsigned step = 0; step < most_comparison_steps; ++step) {
    if (const std::optional<bool> answer = decide_comparison(comparison)) {
      return answer;
    }
    const std::optional<Comparison> simpler =
        simpler_comparison(comparison, op_of(id) != Op::Select);
    if (!simpler) {
      break;
    }
    comparison = *simpler;
    set_comparison(editor_, id, comparison);
    changed_ = true;
  }
  return std::nullopt;
}

std::optional<bool> Simplifier::decide_comparison(Comparison comparison) {
  const Type type = type_of(comparison.left);
  const std::optional<int64_t> left = editor_.constant_value(comparison.left);
  const std::optional<int64_t> right = editor_.constant_value(comparison.right);
  if (left && right) {
    return fold_condition(comparison.condition, type, *left, *right);
  }
  std::optional<bool> answer;
  if (ir::is_float(type)) {
    answer = std::nullopt;
  } else if (comparison.left == comparison.right) {
    answer = fold_condition(comparison.condition, type, 0, 0);
  } else if (is_object_address(op_of(comparison.left))) {
    answer = decide_addresses(comparison);
  } else if (right) {
    const Arc values{0, possible_bits(comparison.left), bit_width(type)};
    answer = decide(values, comparison.condition, *right);
  }
  return answer ? answer : decide_from_context(comparison);
}

/// One object may end where another begins, so only addresses in the same one are compared.
std::optional<bool> Simplifier::decide_addresses(Comparison comparison) {
  const Node& left = editor_[comparison.left];
  const Node& right = editor_[comparison.right];
  const bool may_be_null = left.op == Op::SymbolAddress &&
                           context_.module.symbol(left.symbol()).linkage == ir::Linkage::Weak;
  if (right.op == Op::Constant && right.immediate == 0 && comparison.is_equality() &&
      left.immediate >= 0 && !may_be_null) {
    return comparison.condition == Condition::Ne;
  }
  if (right.op == left.op && right.reference == left.reference &&
      (comparison.is_equality() || (left.immediate >= 0 && right.immediate >= 0))) {
    return fold_condition(comparison.condition, address_type, left.immediate, right.immediate);
  }
  return std::nullopt;
}

std::optional<Comparison> Simplifier::simpler_comparison(Comparison comparison,
                                                         bool allows_floats) {
  if (op_of(comparison.left) == Op::Constant) {
    return comparison.swapped();
  }
  if (is_float_condition(comparison.condition)) {
    return std::nullopt;
  }
  if (op_of(comparison.right) == Op::Constant) {
    return simpler_against_constant(comparison, allows_floats);
  }
  const Op op = op_of(comparison.left);
  if ((op != Op::Sext && op != Op::Zext) || op_of(comparison.right) != op) {
    return std::nullopt;
  }
  const Term left = term(comparison.left);
  const Term right = term(comparison.right);
  if (left.operand_type == Type::I32 && right.operand_type == Type::I32) {
    return Comparison{op == Op::Zext ? as_unsigned(comparison.condition) : comparison.condition,
                      left.left, right.left};
  }
  // Two characters that were loaded are equal with their signs if they are equal without.
  const unsigned width = bit_width(left.operand_type);
  if (comparison.is_equality() && left.operand_type == right.operand_type &&
      fits_bits(left.left, width) && fits_bits(right.left, width)) {
    return Comparison{comparison.condition, left.left, right.left};
  }
  return std::nullopt;
}

std::optional<Comparison> Simplifier::simpler_against_constant(Comparison comparison,
                                                               bool allows_floats) {
  const Condition condition = comparison.condition;
  const int64_t bound = editor_[comparison.right].immediate;
  const Term left = term(comparison.left);
  const auto holds_of = [&](int64_t value) {
    return fold_condition(condition, left.type, value, bound);
  };
  if (left.op == Op::Cmp && holds_of(0) != holds_of(1) &&
      (allows_floats || !ir::is_float(left.operand_type))) {
    return comparison_of(editor_, comparison.left).negated_if(holds_of(0));
  }
  if (left.op == Op::Select) {
    const auto if_true = editor_.constant_value(editor_.operand(comparison.left, 2));
    const auto if_false = editor_.constant_value(editor_.operand(comparison.left, 3));
    if (if_true && if_false && holds_of(*if_true) != holds_of(*if_false)) {
      return comparison_of(editor_, comparison.left).negated_if(holds_of(*if_false));
    }
  }
  if (left.operand_type == Type::I32 && ((left.op == Op::Sext && fits_signed(bound, 32)) ||
                                         (left.op == Op::Zext && fits_unsigned(bound, 32)))) {
    return Comparison{left.op == Op::Zext ? as_unsigned(condition) : condition, left.left,
                      editor_.constant(Type::I32, bound)};
  }
  if (comparison.is_equality()) {
    return simpler_equality(comparison, bound);
  }
  if (bound == 0 && (condition == Condition::GtU || condition == Condition::LeU)) {
    return Comparison{condition == Condition::GtU ? Condition::Ne : Condition::Eq, comparison.left,
                      comparison.right};
  }
  return std::nullopt;
}

std::optional<Comparison> Simplifier::simpler_equality(Comparison comparison, int64_t bound) {
  const Term left = term(comparison.left);
  const auto against = [&](NodeId value, uint64_t other) {
    return Comparison{comparison.condition, value, constant(left.type, other)};
  };
  if (bound == 0 && !left.constant && (left.op == Op::Isub || left.op == Op::Xor)) {
    return Comparison{comparison.condition, left.left, left.right};
  }
  if (left.op == Op::Neg) {
    return against(left.left, -static_cast<uint64_t>(bound));
  }
  if (!left.constant) {
    return std::nullopt;
  }
  const uint64_t operand = *left.constant & left.mask();
  // A loop tests its counter's next value, so that the present one can die.
  if (left.op == Op::Iadd && op_of(left.left) != Op::Phi) {
    return against(left.left, bound - operand);
  }
  if (left.op == Op::Xor) {
    return against(left.left, bound ^ operand);
  }
  if (left.op == Op::And && bound == *left.constant && std::has_single_bit(operand)) {
    return against(comparison.left, 0).negated();
  }
  if (left.op == Op::Srem && bound == 0 && std::has_single_bit(operand)) {
    return against(make_with(Op::And, left.left, operand - 1), 0);
  }
  return std::nullopt;
}

NodeId Simplifier::make_condition(Comparison comparison, Type type) {
  const NodeId flag =
      reduce(cursor().compare(comparison.condition, comparison.left, comparison.right));
  return type == Type::I32 ? flag : make_conversion(Op::Zext, type, Type::I32, flag);
}

/// For an `and` or an `or` of two comparisons that bound one value.
NodeId Simplifier::merge_conditions(const Term& logic) {
  if (op_of(logic.left) != Op::Cmp || op_of(logic.right) != Op::Cmp) {
    return NodeId::None;
  }
  const bool is_and = logic.op == Op::And;
  const std::optional<IntervalTest> test =
      test_for_either(editor_, comparison_of(editor_, logic.left).negated_if(is_and),
                      comparison_of(editor_, logic.right).negated_if(is_and));
  if (!test) {
    return NodeId::None;
  }
  const NodeId offset = make_with(Op::Iadd, test->value, -test->start);
  return make_condition(test->on_offset(editor_, offset).negated_if(is_and), logic.type);
}

NodeId Simplifier::rewrite_select(NodeId id) {
  const NodeId if_true = editor_.operand(id, 2);
  const NodeId if_false = editor_.operand(id, 3);
  const std::optional<bool> answer = if_true == if_false ? true : settle_comparison(id);
  if (answer) {
    return *answer ? if_true : if_false;
  }
  // A choice between x + 1 and x adds the condition to x.
  const auto is_one_more = [&](NodeId more, NodeId less) {
    const Term sum = term(more);
    return (sum.op == Op::Iadd && sum.left == less && sum.constant == 1) ||
           (editor_.constant_value(more) == 1 && editor_.constant_value(less) == 0);
  };
  const bool rises_if_false = is_one_more(if_false, if_true);
  if (rises_if_false || is_one_more(if_true, if_false)) {
    const Comparison rises = comparison_of(editor_, id).negated_if(rises_if_false);
    return make(Op::Iadd, rises_if_false ? if_true : if_false, make_condition(rises, type_of(id)));
  }
  return NodeId::None;
}

void Simplifier::rewrite_terminator(NodeId id) {
  size_t taken = 0;
  if (op_of(id) == Op::Branch) {
    const std::optional<bool> answer = settle_comparison(id);
    if (!answer) {
      return;
    }
    taken = *answer ? 0 : 1;
  } else if (const std::optional<int64_t> index = editor_.constant_value(editor_.operand(id, 0))) {
    taken = fold_terminator(editor_.function(), editor_[id], {&*index, 1});
  } else {
    return;
  }
  const BlockId block = editor_[id].block;
  editor_.keep_only_edge(block, editor_[block].successors[taken]);
  changed_ = true;
}

}  // namespace kit::opt
