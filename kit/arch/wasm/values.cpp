// The instructions that only compute a value.
#include <algorithm>

#include "kit/arch/wasm/function_writer.h"

namespace kit::arch::wasm {

using ir::Condition;
using ir::Op;
using ir::Operand;
using ir::Type;
using obj::wasm::Opcode;
using enum obj::wasm::Opcode;

namespace {

/// An instruction for 32 bits and the same for 64.
template <typename Key>
struct Pair {
  Key key;
  Opcode narrow;
  Opcode wide;

  Opcode of(Type type) const { return type == Type::I64 || type == Type::F64 ? wide : narrow; }
};

template <typename Key, size_t count>
const Pair<Key>* find_row(const Pair<Key> (&table)[count], Key key) {
  const Pair<Key>* row = std::ranges::find(table, key, &Pair<Key>::key);
  return row == std::end(table) ? nullptr : row;
}

constexpr Pair<Op> operations[] = {
    {Op::Iadd, I32Add, I64Add},    {Op::Isub, I32Sub, I64Sub},
    {Op::Imul, I32Mul, I64Mul},    {Op::Sdiv, I32DivS, I64DivS},
    {Op::Udiv, I32DivU, I64DivU},  {Op::Srem, I32RemS, I64RemS},
    {Op::Urem, I32RemU, I64RemU},  {Op::And, I32And, I64And},
    {Op::Or, I32Or, I64Or},        {Op::Xor, I32Xor, I64Xor},
    {Op::Shl, I32Shl, I64Shl},     {Op::ShrS, I32ShrS, I64ShrS},
    {Op::ShrU, I32ShrU, I64ShrU},  {Op::Rotl, I32Rotl, I64Rotl},
    {Op::Rotr, I32Rotr, I64Rotr},  {Op::Clz, I32Clz, I64Clz},
    {Op::Ctz, I32Ctz, I64Ctz},     {Op::Popcount, I32Popcnt, I64Popcnt},
    {Op::Fadd, F32Add, F64Add},    {Op::Fsub, F32Sub, F64Sub},
    {Op::Fmul, F32Mul, F64Mul},    {Op::Fdiv, F32Div, F64Div},
    {Op::Fneg, F32Neg, F64Neg},    {Op::Fabs, F32Abs, F64Abs},
    {Op::Fsqrt, F32Sqrt, F64Sqrt},
};

/// Each float condition that is missing is the negation of one that is here.
constexpr Pair<Condition> comparisons[] = {
    {Condition::Eq, I32Eq, I64Eq},        {Condition::Ne, I32Ne, I64Ne},
    {Condition::LtS, I32LtS, I64LtS},     {Condition::GeS, I32GeS, I64GeS},
    {Condition::GtS, I32GtS, I64GtS},     {Condition::LeS, I32LeS, I64LeS},
    {Condition::LtU, I32LtU, I64LtU},     {Condition::GeU, I32GeU, I64GeU},
    {Condition::GtU, I32GtU, I64GtU},     {Condition::LeU, I32LeU, I64LeU},
    {Condition::OrderedEq, F32Eq, F64Eq}, {Condition::UnorderedNe, F32Ne, F64Ne},
    {Condition::OrderedLt, F32Lt, F64Lt}, {Condition::OrderedLe, F32Le, F64Le},
    {Condition::OrderedGt, F32Gt, F64Gt}, {Condition::OrderedGe, F32Ge, F64Ge},
};

/// By the op and the type of its result. The source picks from the pair.
constexpr Pair<std::pair<Op, Type>> conversions[] = {
    {{Op::ItofS, Type::F32}, F32ConvertI32S, F32ConvertI64S},
    {{Op::ItofU, Type::F32}, F32ConvertI32U, F32ConvertI64U},
    {{Op::ItofS, Type::F64}, F64ConvertI32S, F64ConvertI64S},
    {{Op::ItofU, Type::F64}, F64ConvertI32U, F64ConvertI64U},
    {{Op::FtoiS, Type::I32}, I32TruncSatF32S, I32TruncSatF64S},
    {{Op::FtoiU, Type::I32}, I32TruncSatF32U, I32TruncSatF64U},
    {{Op::FtoiS, Type::I64}, I64TruncSatF32S, I64TruncSatF64S},
    {{Op::FtoiU, Type::I64}, I64TruncSatF32U, I64TruncSatF64U},
    {{Op::Sext, Type::I64}, I64ExtendI32S, Nop},
    {{Op::Zext, Type::I64}, I64ExtendI32U, Nop},
    {{Op::Fext, Type::F64}, F64PromoteF32, Nop},
    {{Op::Ftrunc, Type::F32}, Nop, F32DemoteF64},
    {{Op::Bitcast, Type::I32}, I32ReinterpretF32, Nop},
    {{Op::Bitcast, Type::Ptr}, I32ReinterpretF32, Nop},
    {{Op::Bitcast, Type::I64}, Nop, I64ReinterpretF64},
    {{Op::Bitcast, Type::F32}, F32ReinterpretI32, Nop},
    {{Op::Bitcast, Type::F64}, Nop, F64ReinterpretI64},
};

Opcode opcode_for(Op op, Type type) {
  return find_row(operations, op)->of(type);
}

}  // namespace

void FunctionWriter::compute(const Instruction& instruction) {
  const std::span<const Operand> operands = instruction.operands;
  const Type type = operands[0].type();
  switch (instruction.op) {
    case Op::LoadImm:
    case Op::Copy:
      push(operands[1]);
      break;
    case Op::LoadConst:
      code_.constant(value_type(type), operands[1].value());
      break;
    case Op::Load:
      load(type, operands[1], !instruction.flags.has(ir::Flag::Unaligned));
      break;
    case Op::AddrOf:
    case Op::TlsAddrOf:
      push_address(operands[1]);
      break;
    case Op::LoadLabelAddr:
      constant(tokens_[operands[1].label_id()]);
      break;
    case Op::StackSave:
    case Op::ReturnAddress:
      // Wasm hides its calls, so the return address is only something that is not null.
      access_stack_pointer(GlobalGet);
      break;
    case Op::Cmp:
      compare(instruction.condition(), operands[1], operands[2]);
      break;
    case Op::Select:
      push(operands[2]);
      push(operands[3]);
      push(operands[1]);
      code_.emit(Select);
      break;
    default:
      if (!is_value_op(instruction.op)) {
        refuse(std::string("the op ").append(info(instruction.op).spelling));
      }
      if (info(instruction.op).second_types.empty()) {
        arithmetic(instruction);
      } else {
        convert(instruction.op, type, operands[1]);
      }
  }
}

void FunctionWriter::arithmetic(const Instruction& instruction) {
  const Op op = instruction.op;
  const Type type = instruction.operands[0].type();
  const std::span<const Operand> sources = instruction.operands.subspan(1);
  if (op == Op::Neg || op == Op::Not) {
    push(sources[0]);
    push(Operand::immediate(type, -1));
    code_.emit(opcode_for(op == Op::Neg ? Op::Imul : Op::Xor, type));
  } else if (op == Op::Smulh || op == Op::Umulh) {
    multiply_high(sources[0].kept(), sources[1].kept(), op == Op::Smulh);
  } else if (op == Op::Srem && (!sources[1].is_immediate() || sources[1].value() == -1)) {
    signed_remainder(sources[0].kept(), sources[1].kept());
  } else if (sources.size() == 2 && info(op).traits.has(ir::Trait::Commutative) &&
             sources[1].is_local() && sources[1].local_id() == last_assignment_.local) {
    push(sources[1]);
    push(sources[0]);
    code_.emit(opcode_for(op, type));
  } else {
    for (const Operand source : sources) {
      push(source);
    }
    code_.emit(opcode_for(op, type));
  }
}

/// As a - a / b * b, since the target's edges have MIN % -1 fault like MIN / -1, and `rem_s` does
/// not.
void FunctionWriter::signed_remainder(Operand dividend, Operand divisor) {
  const Type type = dividend.type();
  push(dividend);
  push(dividend);
  push(divisor);
  code_.emit(opcode_for(Op::Sdiv, type));
  push(divisor);
  code_.emit(opcode_for(Op::Imul, type));
  code_.emit(opcode_for(Op::Isub, type));
}

void FunctionWriter::multiply_high(Operand left, Operand right, bool is_signed) {
  constexpr int64_t half = 32;
  const auto with_constant = [&](Opcode opcode, int64_t value) {
    code_.constant(ValueType::I64, value);
    code_.emit(opcode);
  };
  const auto keep_half = [&](bool high) {
    with_constant(high ? I64ShrU : I64And, high ? half : UINT32_MAX);
  };
  if (left.type() == Type::I32) {
    convert(is_signed ? Op::Sext : Op::Zext, Type::I64, left);
    convert(is_signed ? Op::Sext : Op::Zext, Type::I64, right);
    code_.emit(I64Mul);
    keep_half(true);
    code_.emit(I32WrapI64);
    return;
  }
  // Long multiplication with digits of 32 bits, arranged so that no sum overflows.
  const auto add_product = [&](bool left_high, bool right_high, bool is_first = false) {
    push(left);
    keep_half(left_high);
    push(right);
    keep_half(right_high);
    code_.emit(I64Mul);
    if (!is_first) {
      code_.emit(I64Add);
    }
  };
  const uint32_t middle = scratch(ValueType::I64);
  add_product(false, false, true);
  keep_half(true);
  add_product(true, false);
  code_.emit(LocalTee, middle);
  keep_half(false);
  add_product(false, true);
  keep_half(true);
  add_product(true, true);
  get(middle);
  keep_half(true);
  code_.emit(I64Add);
  if (!is_signed) {
    return;
  }
  // A negative factor was taken to be 2^64 greater than it is.
  for (const auto& [factor, other] : {std::pair(left, right), std::pair(right, left)}) {
    push(factor);
    with_constant(I64ShrS, 2 * half - 1);
    push(other);
    code_.emit(I64And);
    code_.emit(I64Sub);
  }
}

void FunctionWriter::convert(Op op, Type to, Operand source) {
  if (op == Op::Sext || op == Op::Zext) {
    push_extended(source, op == Op::Sext ? ir::Extension::Sign : ir::Extension::Zero);
  } else {
    push(source);
  }
  if (value_type(to) != value_type(source.type())) {
    code_.emit(op == Op::Trunc ? I32WrapI64
                               : find_row(conversions, std::pair(op, to))->of(source.type()));
  }
}

void FunctionWriter::compare(Condition condition, Operand left, Operand right) {
  push(left);
  if (condition == Condition::Eq && right.is_immediate() && right.value() == 0) {
    code_.emit(left.type() == Type::I64 ? I64Eqz : I32Eqz);
    return;
  }
  push(right);
  if (const Pair<Condition>* row = find_row(comparisons, condition)) {
    code_.emit(row->of(left.type()));
  } else {
    code_.emit(find_row(comparisons, negated(condition))->of(left.type()));
    code_.emit(I32Eqz);
  }
}

}  // namespace kit::arch::wasm
