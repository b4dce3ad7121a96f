// Integer and float arithmetic, and conversions.
#include "kit/arch/aa64/target.h"

namespace kit::arch::aa64 {

using ir::Op;
using ir::Type;

namespace {

/// The form that does an op on registers alone.
Form form_of(Op op) {
  struct Row {
    Op op;
    Form form;
  };
  static constexpr Row rows[] = {{Op::Iadd, Form::Add},
                                 {Op::Isub, Form::Sub},
                                 {Op::Imul, Form::Mul},
                                 {Op::Smulh, Form::Smulh},
                                 {Op::Umulh, Form::Umulh},
                                 {Op::Sdiv, Form::Sdiv},
                                 {Op::Udiv, Form::Udiv},
                                 {Op::And, Form::And},
                                 {Op::Or, Form::Orr},
                                 {Op::Xor, Form::Eor},
                                 {Op::Shl, Form::Lsl},
                                 {Op::ShrS, Form::Asr},
                                 {Op::ShrU, Form::Lsr},
                                 {Op::Rotr, Form::Ror},
                                 {Op::Neg, Form::Neg},
                                 {Op::Not, Form::Mvn},
                                 {Op::Clz, Form::Clz},
                                 {Op::Bswap, Form::Rev},
                                 {Op::Fadd, Form::Fadd},
                                 {Op::Fsub, Form::Fsub},
                                 {Op::Fmul, Form::Fmul},
                                 {Op::Fdiv, Form::Fdiv},
                                 {Op::Fneg, Form::Fneg},
                                 {Op::Fabs, Form::Fabs},
                                 {Op::Fsqrt, Form::Fsqrt},
                                 {Op::ItofS, Form::Scvtf},
                                 {Op::ItofU, Form::Ucvtf},
                                 {Op::FtoiS, Form::Fcvtzs},
                                 {Op::FtoiU, Form::Fcvtzu},
                                 {Op::Fext, Form::FcvtToDouble},
                                 {Op::Ftrunc, Form::FcvtToSingle}};
  static constexpr auto forms = [] {
    std::array<Form, to_index(Op::Ftrunc) + 1> by_op{};
    for (const Row row : rows) {
      by_op[to_index(row.op)] = row.form;
    }
    return by_op;
  }();
  return forms[to_index(op)];
}

}  // namespace

void Target::binary(Op op, Register result, Register left, const Source& right) {
  const unsigned size = size_of(right.type);
  if (right.is_immediate()) {
    binary_with_immediate(op, result, left, right);
  } else if (op == Op::Srem || op == Op::Urem) {
    emit(op == Op::Srem ? Form::Sdiv : Form::Udiv, size, value_scratch, left, right.reg);
    emit(Form::Msub, size, result, value_scratch, right.reg, left);
  } else if (op == Op::Rotl) {
    emit(Form::Neg, size, value_scratch, right.reg);
    emit(Form::Ror, size, result, left, value_scratch);
  } else if ((op == Op::Smulh || op == Op::Umulh) && right.type == Type::I32) {
    emit(op == Op::Smulh ? Form::Smull : Form::Umull, {}, result, left, right.reg);
    emit(Form::LsrImm, size_of(Type::I64), result, result, ir::bit_width(Type::I32));
  } else {
    emit(form_of(op), size, result, left, right.reg);
  }
}

void Target::binary_with_immediate(Op op, Register result, Register left, const Source& right) {
  const unsigned size = size_of(right.type);
  const int64_t value = right.immediate;
  const int64_t last_bit = ir::bit_width(right.type) - 1;
  switch (op) {
    case Op::Iadd:
    case Op::Isub:
      add_constant(result, left, op == Op::Iadd ? value : -value, size);
      break;
    case Op::Imul:
      emit(Form::Add, size, result, left, left,
           lsl(std::countr_zero(static_cast<uint64_t>(value - 1))));
      break;
    case Op::And:
      emit(Form::AndImm, size, result, left, value);
      break;
    case Op::Or:
    case Op::Xor:
      emit(op == Op::Or ? Form::OrrImm : Form::EorImm, size, result, left, value);
      break;
    case Op::Shl:
      emit(Form::LslImm, size, result, left, value & last_bit);
      break;
    case Op::ShrS:
    case Op::ShrU:
      emit(op == Op::ShrS ? Form::AsrImm : Form::LsrImm, size, result, left, value & last_bit);
      break;
    default:
      emit(Form::RorImm, size, result, left,
           (op == Op::Rotl ? -(value & last_bit) : value) & last_bit);
  }
}

void Target::unary(Op op, Register result, Type type, const Source& source) {
  const unsigned size = register_size(source.type);
  switch (op) {
    case Op::Sext:
      emit(Form::Sbfx, register_size(type), result, source.reg, 0, ir::bit_width(source.type));
      break;
    case Op::Zext:
      if (source.type == Type::I32) {
        emit(Form::Mov, size, result, source.reg);
      } else {
        emit(Form::AndImm, size, result, source.reg, low_bits_mask(ir::bit_width(source.type)));
      }
      break;
    case Op::Trunc:
      move_register(result, source.reg, Type::I32);
      break;
    case Op::Bitcast:
      move_register(result, source.reg, source.type);
      break;
    case Op::Ctz:
      emit(Form::Rbit, size, result, source.reg);
      emit(Form::Clz, size, result, result);
      break;
    case Op::Popcount:
      count_set_bits(result, source);
      break;
    case Op::ItofS:
    case Op::ItofU:
      emit(form_of(op), {size, size_of(type)}, result, source.reg);
      break;
    case Op::FtoiS:
    case Op::FtoiU:
      emit(form_of(op), {size_of(type), size}, result, source.reg);
      break;
    default:
      emit(form_of(op), size, result, source.reg);
  }
}

/// Only the vector unit counts bits, and it counts each byte apart.
void Target::count_set_bits(Register result, const Source& source) {
  const unsigned eight_bytes = size_of(Type::I64);
  move_register(float_scratch, source.reg, source.type);
  emit(Form::Cnt, eight_bytes, float_scratch, float_scratch);
  emit(Form::Addv, eight_bytes, float_scratch, float_scratch);
  move_register(result, float_scratch, Type::I32);
}

}  // namespace kit::arch::aa64
