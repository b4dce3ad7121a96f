// SSE conversions and sign ops, and f80 on the x87 stack, which is empty between hooks.
#include "kit/arch/x64/target.h"

namespace kit::arch::x64 {

using ir::Op;
using ir::Type;

namespace {

// In the frame's spare memory.
constexpr int32_t transfer_offset = -8;
constexpr int32_t saved_control_offset = -10;
constexpr int32_t truncating_control_offset = -12;
constexpr int64_t round_toward_zero_bits = 3 << 10;

constexpr Register stack_top{0};
constexpr Register below_stack_top{1};

// From `Fadd` to `Fabs`.
constexpr Form x87_forms[] = {Form::FaddPop,  Form::FsubrPop, Form::FmulPop,
                              Form::FdivrPop, Form::Fchs,     Form::Fabs};

}  // namespace

void Target::float_unary(Op op, Register result, Type type, const Source& source) {
  const bool is_double = type == Type::F64;
  if (op == Op::FtoiS) {
    emit(source.type == Type::F64 ? Form::DoubleToInteger : Form::SingleToInteger, size_of(type),
         result, operand(source));
    return;
  }
  if (op == Op::Fneg || op == Op::Fabs) {
    const UInt128 sign = UInt128{1} << (ir::bit_width(type) - 1);
    const Address mask = emitter_.objects().constant(op == Op::Fneg ? sign : sign - 1, sizeof sign);
    move(result, source);
    emit(op == Op::Fneg ? Form::XorVector : Form::AndVector, 4, result, memory(mask));
    return;
  }
  // These keep the rest of the register, and so would wait for whatever wrote it last.
  if (!source.uses(result)) {
    move(result, Source::constant(0, type));
  }
  if (op == Op::Fsqrt) {
    emit(Form::SqrtScalar, size_of(type), result, operand(source));
  } else if (op == Op::ItofS) {
    emit(is_double ? Form::IntegerToDouble : Form::IntegerToSingle, size_of(source.type), result,
         operand(source));
  } else {
    emit(is_double ? Form::SingleToDouble : Form::DoubleToSingle, 0, result, operand(source));
  }
}

void Target::push_extended_float(const Address& from) {
  emit(Form::FldExtended, 0, memory(from));
}

void Target::pop_extended_float(const Address& to) {
  emit(Form::FstpExtended, 0, memory(to));
}

void Target::push_x87(const Source& source) {
  if (source.type == Type::F80) {
    push_extended_float(source.address);
    return;
  }
  const Address transfer_slot = spare_memory() + transfer_offset;
  store(transfer_slot, source);
  const Form from_float = source.type == Type::F64 ? Form::FldDouble : Form::FldSingle;
  emit(source.type == Type::I64 ? Form::FildQuad : from_float, 0, memory(transfer_slot));
}

void Target::pop_x87(const Source& result) {
  if (result.type == Type::F80) {
    pop_extended_float(result.address);
    return;
  }
  const Address transfer_slot = spare_memory() + transfer_offset;
  if (result.type == Type::I64) {
    const Address saved_control_word = spare_memory() + saved_control_offset;
    const Address truncating_control_word = spare_memory() + truncating_control_offset;
    emit(Form::Fnstcw, 0, memory(saved_control_word));
    move(scratch, Source::at(saved_control_word, Type::I16));
    arithmetic(Op::Or, scratch, scratch, Source::constant(round_toward_zero_bits, Type::I32));
    store(truncating_control_word, Source::in(scratch, Type::I16));
    emit(Form::Fldcw, 0, memory(truncating_control_word));
    emit(Form::FistpQuad, 0, memory(transfer_slot));
    emit(Form::Fldcw, 0, memory(saved_control_word));
  } else {
    emit(result.type == Type::F64 ? Form::FstpDouble : Form::FstpSingle, 0, memory(transfer_slot));
  }
  move(result.reg, Source::at(transfer_slot, result.type));
}

void Target::extended_float(Op op, ir::Condition condition, const Source& result,
                            std::span<const Source> sources) {
  if (op == Op::Cmp) {
    const auto [outcome, swaps] = float_outcome(condition);
    push_x87(sources[swaps ? 0 : 1]);
    push_x87(sources[swaps ? 1 : 0]);
    emit(Form::Fucomip, 0, below_stack_top);
    emit(Form::Fstp, 0, stack_top);
    set_from_flags(result.reg, outcome, false);
    return;
  }
  for (const Source& source : sources) {
    push_x87(source);
  }
  if (op >= Op::Fadd && op <= Op::Fabs) {
    emit(x87_forms[to_index(op) - to_index(Op::Fadd)], 0,
         sources.size() == 2 ? below_stack_top : Operand());
  }
  pop_x87(result);
}

}  // namespace kit::arch::x64
