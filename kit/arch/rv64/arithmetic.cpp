// Integer and float arithmetic, and conversions.
#include <iterator>

#include "kit/arch/rv64/target.h"

namespace kit::arch::rv64 {

using ir::Op;
using ir::Type;

namespace {

constexpr int64_t register_bits = 64;
constexpr int64_t word_bits = 32;
constexpr auto dynamic_rounding = static_cast<uint8_t>(Rounding::Dynamic);

struct Widths {
  Form word;
  Form doubleword;

  Form of(Type type) const { return is_doubleword(type) ? doubleword : word; }
};

struct BinaryForms {
  Widths plain;
  Widths immediate{Form::Unimp, Form::Unimp};
};

// From `Iadd` to `ShrU`. Bitwise ops keep an i32 sign-extended by themselves.
constexpr BinaryForms integer_forms[] = {
    {{Form::Addw, Form::Add}, {Form::Addiw, Form::Addi}},
    {{Form::Subw, Form::Sub}, {Form::Addiw, Form::Addi}},
    {{Form::Mulw, Form::Mul}},
    {{Form::Unimp, Form::Mulh}},
    {{Form::Unimp, Form::Mulhu}},
    {{Form::Divw, Form::Div}},
    {{Form::Divuw, Form::Divu}},
    {{Form::Remw, Form::Rem}},
    {{Form::Remuw, Form::Remu}},
    {{Form::And, Form::And}, {Form::Andi, Form::Andi}},
    {{Form::Or, Form::Or}, {Form::Ori, Form::Ori}},
    {{Form::Xor, Form::Xor}, {Form::Xori, Form::Xori}},
    {{Form::Sllw, Form::Sll}, {Form::Slliw, Form::Slli}},
    {{Form::Sraw, Form::Sra}, {Form::Sraiw, Form::Srai}},
    {{Form::Srlw, Form::Srl}, {Form::Srliw, Form::Srli}},
};
static_assert(std::size(integer_forms) == to_index(Op::ShrU) + 1);

// From `Fadd` to `Fdiv`.
constexpr Form float_forms[] = {Form::FaddS, Form::FsubS, Form::FmulS, Form::FdivS};

}  // namespace

void Target::binary(Op op, Register result, Register left, const Source& right) {
  const Type type = right.type;
  if (op >= Op::Fadd) {
    emit(float_form(float_forms[to_index(op) - to_index(Op::Fadd)], type), result, left, right.reg,
         dynamic_rounding);
    return;
  }
  const BinaryForms& forms = integer_forms[to_index(op)];
  if (right.is_immediate()) {
    const int64_t value =
        op >= Op::Shl ? right.immediate & (ir::bit_width(type) - 1) : right.immediate;
    emit_immediate(forms.immediate.of(type), result, left, op == Op::Isub ? -value : value);
  } else if ((op == Op::Smulh || op == Op::Umulh) && type == Type::I32) {
    multiply_high_words(op, result, left, right.reg);
  } else {
    emit(forms.plain.of(type), result, left, right.reg);
  }
}

void Target::multiply_high_words(Op op, Register result, Register left, Register right) {
  if (op == Op::Smulh) {
    emit(Form::Mul, result, left, right);
  } else {
    emit_immediate(Form::Slli, scratch, left, word_bits);
    emit_immediate(Form::Slli, result, right, word_bits);
    emit(Form::Mulhu, result, result, scratch);
  }
  emit_immediate(Form::Srai, result, result, word_bits);
}

void Target::unary(Op op, Register result, Type type, const Source& source) {
  switch (op) {
    case Op::Sext:
    case Op::Zext:
      extend(result, type, source, op == Op::Sext);
      break;
    case Op::Trunc:
      emit_immediate(Form::Addiw, result, source.reg, 0);
      break;
    case Op::Bitcast:
      move(result, source);
      break;
    case Op::Neg:
      emit(Widths{Form::Subw, Form::Sub}.of(type), result, zero, source.reg);
      break;
    case Op::Not:
      emit_immediate(Form::Xori, result, source.reg, -1);
      break;
    case Op::Fneg:
    case Op::Fabs:
      emit(float_form(op == Op::Fneg ? Form::FsgnjnS : Form::FsgnjxS, type), result, source.reg,
           source.reg);
      break;
    case Op::Fsqrt:
      emit(float_form(Form::FsqrtS, type), result, source.reg, zero, dynamic_rounding);
      break;
    default:
      convert(op, result, type, source);
  }
}

void Target::extend(Register result, Type type, const Source& source, bool is_signed) {
  if (source.type == Type::I32 && (is_signed || type != Type::I64)) {
    copy_register(result, source.reg);
  } else if (source.type == Type::I8 && !is_signed) {
    emit_immediate(Form::Andi, result, source.reg, UINT8_MAX);
  } else {
    const int64_t spare_bits = register_bits - ir::bit_width(source.type);
    emit_immediate(Form::Slli, result, source.reg, spare_bits);
    emit_immediate(is_signed ? Form::Srai : Form::Srli, result, result, spare_bits);
  }
}

void Target::convert(Op op, Register result, Type type, const Source& source) {
  if (op == Op::FtoiS || op == Op::FtoiU) {
    const Widths forms =
        op == Op::FtoiS ? Widths{Form::FcvtWS, Form::FcvtLS} : Widths{Form::FcvtWuS, Form::FcvtLuS};
    emit(float_form(forms.of(type), source.type), result, source.reg, zero,
         static_cast<uint8_t>(Rounding::TowardZero));
    return;
  }
  Form form = type == Type::F64 ? Form::FcvtDS : Form::FcvtSD;
  if (op == Op::ItofS || op == Op::ItofU) {
    const Widths forms =
        op == Op::ItofS ? Widths{Form::FcvtSW, Form::FcvtSL} : Widths{Form::FcvtSWu, Form::FcvtSLu};
    form = float_form(forms.of(source.type), type);
  }
  const bool is_exact = type == Type::F64 && source.type != Type::I64;
  emit(form, result, source.reg, zero, is_exact ? 0 : dynamic_rounding);
}

}  // namespace kit::arch::rv64
