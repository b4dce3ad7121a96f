// Comparisons, and what depends on the flags.
#include "kit/arch/aa64/target.h"

namespace kit::arch::aa64 {

using ir::Condition;
using ir::Type;

namespace {

using enum ConditionCode;

// In the order of `ir::Condition`. A NaN sets the carry and overflow flags and clears the others.
// No one code means `one` or `ueq`, and those never come here.
constexpr ConditionCode condition_codes[] = {Eq, Ne, Lt, Ge, Gt, Le, Lo, Hs, Hi, Ls, Eq,
                                             Ne, Nv, Nv, Mi, Pl, Ls, Hi, Gt, Le, Ge, Lt};

}  // namespace

ConditionCode Target::set_flags(const Comparison& comparison) {
  const Register left = comparison.left.reg;
  const Source& right = comparison.right;
  const unsigned size = register_size(comparison.left.type);
  Form with_register = Form::Cmp;
  Form with_immediate = right.immediate < 0 ? Form::CmpNegative : Form::CmpImm;
  if (is_float(left)) {
    with_register = Form::Fcmp;
    with_immediate = Form::FcmpZero;
  } else if (comparison.tests_bits) {
    with_register = Form::Tst;
    with_immediate = Form::TstImm;
  }
  if (right.is_register()) {
    emit(with_register, size, left, right.reg);
  } else if (!try_emit(with_immediate, size, left, right.immediate)) {
    move(value_scratch, right);
    emit(with_register, size, left, value_scratch);
  }
  return condition_codes[to_index(comparison.condition)];
}

void Target::compare(Register result, const Comparison& comparison) {
  emit(Form::Cset, size_of(Type::I32), result, set_flags(comparison));
}

void Target::select(Register result, Type type, const Comparison& comparison, Register if_true,
                    Register if_false) {
  emit(Form::Csel, register_size(type), result, if_true, if_false, set_flags(comparison));
}

/// A test of one bit, or against zero, has a branch of its own.
bool Target::branch_without_flags(const Comparison& comparison, Label target) {
  if (!comparison.right.is_immediate() || is_float(comparison.left.reg)) {
    return false;
  }
  const auto reg = static_cast<uint8_t>(number_of(comparison.left.reg));
  const auto size = static_cast<uint8_t>(register_size(comparison.left.type));
  const uint64_t value = comparison.right.immediate & low_bits_mask(size * 8);
  const Condition condition = comparison.condition;
  if (comparison.tests_bits) {
    if (!std::has_single_bit(value)) {
      return false;
    }
    emit({condition == Condition::Eq ? Form::Tbz : Form::Tbnz, reg,
          static_cast<uint8_t>(std::countr_zero(value))},
         target);
  } else if (value == 0 && (condition == Condition::Eq || condition == Condition::Ne)) {
    emit({condition == Condition::Eq ? Form::Cbz : Form::Cbnz, reg, size}, target);
  } else if (value == 0 && (condition == Condition::GeS || condition == Condition::LtS)) {
    emit({condition == Condition::GeS ? Form::Tbz : Form::Tbnz, reg,
          static_cast<uint8_t>(size * 8 - 1)},
         target);
  } else {
    return false;
  }
  return true;
}

void Target::branch(const Comparison& comparison, Label target) {
  if (!branch_without_flags(comparison, target)) {
    emit({.form = Form::BranchIf, .detail = static_cast<uint8_t>(set_flags(comparison))}, target);
  }
}

void Target::jump(Label target) {
  emit({Form::B}, target);
}

void Target::jump_through_table(Register index, const Address& table) {
  move_symbol_address(value_scratch, table);
  move(value_scratch,
       Source::at({.base = value_scratch, .index = index, .scale_log2 = 3}, Type::I64));
  jump_to(value_scratch);
}

void Target::jump_to(Register pointer) {
  emit(Form::Br, {}, pointer);
}

void Target::trap() {
  emit(Form::Udf, {}, 0);
}

}  // namespace kit::arch::aa64
