// Comparisons, selections and jumps. There are no flags: a branch compares two registers.
#include <utility>

#include "kit/arch/rv64/target.h"

namespace kit::arch::rv64 {

using ir::Condition;
using ir::Type;

namespace {

constexpr uint8_t pointer_size_log2 = 3;

struct BranchForm {
  Form form;
  bool swaps = false;
};

// From `Eq` to `LeU`.
constexpr BranchForm branch_forms[] = {
    {Form::Beq},       {Form::Bne},  {Form::Blt},  {Form::Bge},        {Form::Blt, true},
    {Form::Bge, true}, {Form::Bltu}, {Form::Bgeu}, {Form::Bltu, true}, {Form::Bgeu, true},
};

}  // namespace

bool Target::compare_floats(Register result, const Comparison& comparison) {
  // Each ordered condition comes just before its negation.
  const bool is_ordered = to_index(comparison.condition) % 2 == 0;
  Condition condition = is_ordered ? comparison.condition : ir::negated(comparison.condition);
  Register left = comparison.left.reg;
  Register right = comparison.right.reg;
  if (condition >= Condition::OrderedGt) {
    condition = ir::swapped(condition);
    std::swap(left, right);
  }
  const Form inequality = condition == Condition::OrderedLt ? Form::FltS : Form::FleS;
  emit(
      float_form(condition == Condition::OrderedEq ? Form::FeqS : inequality, comparison.left.type),
      result, left, right);
  return is_ordered;
}

Target::Test Target::prepare_test(const Comparison& comparison) {
  if (is_float_condition(comparison.condition)) {
    return {compare_floats(scratch, comparison) ? Form::Bne : Form::Beq, scratch, zero};
  }
  Register left = comparison.left.reg;
  Register right = comparison.right.is_register() ? comparison.right.reg : zero;
  if (comparison.tests_bits) {
    binary(ir::Op::And, scratch, left, comparison.right);
    left = scratch;
    right = zero;
  } else if (comparison.right.is_immediate() && comparison.right.immediate != 0) {
    right = scratch;
    move(right, comparison.right);
  }
  const auto [form, swaps] = branch_forms[to_index(comparison.condition)];
  return swaps ? Test{form, right, left} : Test{form, left, right};
}

void Target::compare(Register result, const Comparison& comparison) {
  if (is_float_condition(comparison.condition)) {
    if (!compare_floats(result, comparison)) {
      emit_immediate(Form::Xori, result, result, 1);
    }
    return;
  }
  const auto [form, left, right] = prepare_test(comparison);
  if (form != Form::Beq && form != Form::Bne) {
    emit(form >= Form::Bltu ? Form::Sltu : Form::Slt, result, left, right);
    if (form == Form::Bge || form == Form::Bgeu) {
      emit_immediate(Form::Xori, result, result, 1);
    }
    return;
  }
  const Register difference = right == zero ? left : result;
  if (right != zero) {
    emit(Form::Xor, difference, left, right);
  }
  if (form == Form::Beq) {
    emit_immediate(Form::Sltiu, result, difference, 1);
  } else {
    emit(Form::Sltu, result, zero, difference);
  }
}

/// A branch over one move, which many cores run as a conditional move.
void Target::select(Register result, Type /*type*/, const Comparison& comparison, Register if_true,
                    Register if_false) {
  Test test = prepare_test(comparison);
  if (result == if_false) {
    test.form = negated_branch(test.form);
    std::swap(if_true, if_false);
  }
  const bool overwrites_test = result != if_true && (result == test.left || result == test.right);
  const Register chosen = overwrites_test ? shuffle : result;
  const Label done = emitter_.new_label();
  copy_register(chosen, if_true);
  branch_if(test, done);
  copy_register(chosen, if_false);
  emitter_.place(done);
  copy_register(result, chosen);
}

void Target::branch_if(Test test, Label target) {
  use_label({test.form, field_of(test.left), field_of(test.right)}, target);
}

void Target::branch(const Comparison& comparison, Label target) {
  branch_if(prepare_test(comparison), target);
}

void Target::jump(Label target) {
  use_label({Form::Jal}, target);
}

void Target::jump_through_table(Register index, const Address& table) {
  move_address(scratch, table);
  move_address(scratch, {.base = scratch, .index = index, .scale_log2 = pointer_size_log2});
  move(scratch, Source::at(Address::at(scratch), Type::I64));
  jump_to(scratch);
}

void Target::jump_to(Register pointer) {
  emit_immediate(Form::Jalr, zero, pointer, 0);
}

void Target::trap() {
  emit({.form = Form::Unimp});
}

}  // namespace kit::arch::rv64
