// Comparisons, and what depends on the flags.
#include "kit/arch/x64/target.h"

namespace kit::arch::x64 {

using ir::Condition;
using ir::Type;

namespace {

constexpr ConditionCode negated(ConditionCode code) {
  return static_cast<ConditionCode>(to_index(code) ^ 1U);
}

// From `Eq` to `LeU`.
constexpr ConditionCode integer_codes[] = {ConditionCode::Equal,   ConditionCode::NotEqual,
                                           ConditionCode::Less,    ConditionCode::GreaterOrEqual,
                                           ConditionCode::Greater, ConditionCode::LessOrEqual,
                                           ConditionCode::Below,   ConditionCode::AboveOrEqual,
                                           ConditionCode::Above,   ConditionCode::BelowOrEqual};

}  // namespace

/// A NaN sets the carry, zero and parity flags, so "above" is ordered and "below" is unordered.
std::pair<Target::Outcome, bool> Target::float_outcome(Condition condition) {
  switch (condition) {
    case Condition::OrderedEq:
      return {{ConditionCode::Equal, true}, false};
    case Condition::UnorderedNe:
      return {{ConditionCode::NotEqual, true}, false};
    case Condition::OrderedGt:
      return {{ConditionCode::Above}, false};
    case Condition::OrderedGe:
      return {{ConditionCode::AboveOrEqual}, false};
    case Condition::UnorderedLt:
      return {{ConditionCode::Below}, false};
    case Condition::UnorderedLe:
      return {{ConditionCode::BelowOrEqual}, false};
    default:
      return {float_outcome(ir::swapped(condition)).first, true};
  }
}

Target::Outcome Target::set_flags_for_floats(const Comparison& comparison) {
  const auto [outcome, swaps] = float_outcome(comparison.condition);
  Source first = swaps ? comparison.right : comparison.left;
  if (!first.is_register()) {
    move(float_scratch_, first);
    first = Source::in(float_scratch_, first.type);
  }
  emit(Form::CompareScalar, size_of(first.type), first.reg,
       operand(swaps ? comparison.left : comparison.right));
  return outcome;
}

Target::Outcome Target::set_flags(const Comparison& comparison) {
  if (is_float_condition(comparison.condition)) {
    return set_flags_for_floats(comparison);
  }
  const Source& left = comparison.left;
  const Source& right = comparison.right;
  const unsigned size = size_of(left.type);
  if (!right.is_immediate()) {
    emit(comparison.tests_bits ? Form::Test : Form::Cmp, size, left.reg, operand(right));
  } else if (comparison.tests_bits) {
    const unsigned needed = fits_unsigned(right.immediate, 8) ? 1 : 4;
    emit(Form::TestImm, right.immediate < 0 ? size : std::min(size, needed), operand(left),
         right.immediate);
  } else if (right.immediate == 0 && left.is_register()) {
    emit(Form::Test, size, left.reg, left.reg);
  } else {
    emit_with_immediate({Form::Cmp, Form::CmpImm8, Form::CmpImm}, size, operand(left),
                        right.immediate);
  }
  return {integer_codes[to_index(comparison.condition)]};
}

void Target::set_from_flags(Register result, Outcome outcome, bool is_cleared) {
  emit(Form::Set, 0, rax, result, 0, outcome.code);
  if (outcome.checks_parity) {
    const bool is_equality = outcome.code == ConditionCode::Equal;
    emit(Form::Set, 0, rax, scratch, 0,
         is_equality ? ConditionCode::NoParity : ConditionCode::Parity);
    emit(is_equality ? Form::And : Form::Or, 1, result, scratch);
  }
  if (!is_cleared) {
    emit(Form::Movzx8, 4, result, result);
  }
}

void Target::compare(Register result, const Comparison& comparison) {
  const bool can_clear = !comparison.left.uses(result) && !comparison.right.uses(result);
  if (can_clear) {
    move(result, Source::constant(0, Type::I32));
  }
  set_from_flags(result, set_flags(comparison), can_clear);
}

void Target::select(Register result, Type type, const Comparison& comparison, Register if_true,
                    Register if_false) {
  const ConditionCode code = set_flags(comparison).code;
  const unsigned size = type == Type::I64 ? 8 : 4;
  if (result == if_true) {
    emit(Form::Cmov, size, result, if_false, 0, negated(code));
  } else {
    copy_register(result, if_false, type);
    emit(Form::Cmov, size, result, if_true, 0, code);
  }
}

void Target::branch(const Comparison& comparison, Label target) {
  const Outcome outcome = set_flags(comparison);
  if (!outcome.checks_parity) {
    branch_if(outcome.code, target);
    return;
  }
  const Label unordered = outcome.code == ConditionCode::Equal ? emitter_.new_label() : target;
  branch_if(ConditionCode::Parity, unordered);
  branch_if(outcome.code, target);
  if (unordered != target) {
    emitter_.place(unordered);
  }
}

void Target::jump(Label target) {
  emitter_.branch(always_code, target);
}

void Target::jump_through_table(Register index, const Address& table) {
  move(scratch, Source::address_of(table));
  emit(Form::JumpIndirect, 8, memory({.base = scratch, .index = index, .scale_log2 = 3}));
}

void Target::jump_to(Register pointer) {
  emit(Form::JumpIndirect, 8, pointer);
}

void Target::trap() {
  emit(Form::Ud2);
}

}  // namespace kit::arch::x64
