// Integer arithmetic, and the two-address form that float arithmetic shares.
#include "kit/arch/x64/target.h"

namespace kit::arch::x64 {

using ir::Op;
using ir::Type;

namespace {

struct ShiftForms {
  Form by_one;
  Form by_immediate;
  Form by_register;
};

// From `Shl` to `Rotr`.
constexpr ShiftForms shift_forms[] = {
    {Form::ShlOne, Form::ShlImm, Form::ShlCl}, {Form::SarOne, Form::SarImm, Form::SarCl},
    {Form::ShrOne, Form::ShrImm, Form::ShrCl}, {Form::RolOne, Form::RolImm, Form::RolCl},
    {Form::RorOne, Form::RorImm, Form::RorCl},
};
// From `Fadd` to `Fdiv`.
constexpr Form float_forms[] = {Form::AddScalar, Form::SubScalar, Form::MulScalar, Form::DivScalar};

/// The type whose zero extension does what an `and` with this mask does; else `Void`.
Type type_kept_by_mask(int64_t mask) {
  for (const Type type : {Type::I8, Type::I16, Type::I32}) {
    if (static_cast<uint64_t>(mask) == low_bits_mask(ir::bit_width(type))) {
      return type;
    }
  }
  return Type::Void;
}

}  // namespace

void Target::binary(Op op, Register result, Register left, const Source& right) {
  if (op >= Op::Fadd) {
    two_address(float_forms[to_index(op) - to_index(Op::Fadd)], op, result, left, right);
  } else if (op >= Op::Shl) {
    shift(op, result, left, right);
  } else if (op >= Op::Smulh && op <= Op::Urem) {
    use_accumulator(op, result, left, right);
  } else if (op == Op::Imul) {
    multiply(result, left, right);
  } else {
    arithmetic(op, result, left, right);
  }
}

void Target::two_address(Form form, Op op, Register result, Register left, const Source& right) {
  const unsigned size = size_of(right.type);
  if (result == left || !right.uses(result)) {
    copy_register(result, left, right.type);
    emit(form, size, result, operand(right));
  } else if (ir::info(op).traits.has(ir::Trait::Commutative)) {
    move(result, right);
    emit(form, size, result, left);
  } else {
    const Register work = ir::is_float(right.type) ? float_scratch_ : scratch;
    copy_register(work, left, right.type);
    emit(form, size, work, operand(right));
    copy_register(result, work, right.type);
  }
}

void Target::arithmetic(Op op, Register result, Register left, const Source& right) {
  const auto forms = [op]() -> ArithmeticForms {
    switch (op) {
      case Op::Iadd:
        return {Form::Add, Form::AddImm8, Form::AddImm};
      case Op::Isub:
        return {Form::Sub, Form::SubImm8, Form::SubImm};
      case Op::And:
        return {Form::And, Form::AndImm8, Form::AndImm};
      case Op::Or:
        return {Form::Or, Form::OrImm8, Form::OrImm};
      default:
        return {Form::Xor, Form::XorImm8, Form::XorImm};
    }
  }();
  const Type type = right.type;
  if (!right.is_immediate()) {
    if (op == Op::Iadd && right.is_register() && result != left && result != right.reg) {
      move(result, Source::address_of({.base = left, .index = right.reg}, type));
    } else {
      two_address(forms.plain, op, result, left, right);
    }
    return;
  }
  const int64_t value = right.immediate;
  if (op == Op::And && type_kept_by_mask(value) != Type::Void) {
    load(result, type, Source::in(left, type_kept_by_mask(value)), false);
  } else if (result != left && (op == Op::Iadd || (op == Op::Isub && value != INT32_MIN))) {
    move(result, Source::address_of(Address::at(left) + (op == Op::Iadd ? value : -value), type));
  } else {
    copy_register(result, left, type);
    emit_with_immediate(forms, op == Op::And && value >= 0 ? 4 : size_of(type), result, value);
  }
}

void Target::multiply(Register result, Register left, const Source& right) {
  if (!right.is_immediate()) {
    two_address(Form::Imul, Op::Imul, result, left, right);
    return;
  }
  const int64_t factor = right.immediate;
  if (factor == 2 || factor == 3 || factor == 5 || factor == 9) {
    const auto scale_log2 =
        static_cast<uint8_t>(std::countr_zero(static_cast<uint64_t>(factor - 1)));
    move(result,
         Source::address_of({.base = left, .index = left, .scale_log2 = scale_log2}, right.type));
  } else {
    emit(fits_signed(factor, 8) ? Form::ImulImm8 : Form::ImulImm, size_of(right.type), result, left,
         factor);
  }
}

void Target::shift(Op op, Register result, Register left, const Source& count) {
  const ShiftForms& forms = shift_forms[to_index(op) - to_index(Op::Shl)];
  const Type type = count.type;
  if (count.is_immediate()) {
    const int64_t amount = count.immediate & (ir::bit_width(type) - 1);
    if (op == Op::Shl && amount == 1) {
      multiply(result, left, Source::constant(2, type));
      return;
    }
    copy_register(result, left, type);
    emit(amount == 1 ? forms.by_one : forms.by_immediate, size_of(type), result, amount);
    return;
  }
  const Register work = result == rcx || (result != left && count.uses(result)) ? scratch : result;
  copy_register(work, left, type);
  move(rcx, count.as(Type::I32));
  emit(forms.by_register, size_of(type), work);
  copy_register(result, work, type);
}

/// Division and widening multiplication work on rdx and rax.
void Target::use_accumulator(Op op, Register result, Register left, Source right) {
  const Type type = right.type;
  const bool divides = op >= Op::Sdiv;
  if ((right.uses(rax) && left != rax) || (right.uses(rdx) && divides)) {
    move(scratch, right);
    right = Source::in(scratch, type);
  }
  copy_register(rax, left, type);
  Form form = op == Op::Smulh ? Form::ImulWide : Form::MulWide;
  if (op == Op::Sdiv || op == Op::Srem) {
    emit(type == Type::I64 ? Form::Cqo : Form::Cdq);
    form = Form::Idiv;
  } else if (divides) {
    move(rdx, Source::constant(0, Type::I32));
    form = Form::Div;
  }
  emit(form, size_of(type), operand(right));
  copy_register(result, op == Op::Sdiv || op == Op::Udiv ? rax : rdx, type);
}

void Target::unary(Op op, Register result, Type type, const Source& source) {
  switch (op) {
    case Op::Sext:
    case Op::Zext:
      load(result, type, source, op == Op::Sext);
      break;
    case Op::Trunc:
      move(result, source.as(Type::I32));
      break;
    case Op::Bitcast:
      move(result, source);
      break;
    case Op::Neg:
    case Op::Not:
      move(result, source);
      emit(op == Op::Neg ? Form::Neg : Form::Not, size_of(type), result);
      break;
    case Op::Bswap:
      move(result, source);
      emit(Form::Bswap, size_of(type), result, Operand());
      break;
    case Op::Clz:
    case Op::Ctz:
      count_zeros(op, result, source);
      break;
    default:
      float_unary(op, result, type, source);
  }
}

/// A bit scan finds nothing in zero, so a conditional move supplies that answer.
void Target::count_zeros(Op op, Register result, const Source& source) {
  const int64_t width = ir::bit_width(source.type);
  emit(op == Op::Clz ? Form::Bsr : Form::Bsf, size_of(source.type), scratch, operand(source));
  emit(Form::MovFullImm, 4, result, Operand(), op == Op::Clz ? width ^ (width - 1) : width);
  emit(Form::Cmov, 4, result, scratch, 0, ConditionCode::NotEqual);
  if (op == Op::Clz) {
    emit(Form::XorImm8, 4, result, width - 1);
  }
}

}  // namespace kit::arch::x64
