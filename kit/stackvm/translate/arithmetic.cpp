// Arithmetic is the IR's own, with its portable edges. Only division by zero needs a test.
#include <algorithm>

#include "kit/stackvm/translate/function_translator.h"

namespace kit::stackvm {

namespace {

using ir::Op;

struct OpRow {
  Operation operation;
  Op for_integers;
  Op for_floats = for_integers;
};

constexpr OpRow ops[] = {
    {Operation::Add, Op::Iadd, Op::Fadd},
    {Operation::Subtract, Op::Isub, Op::Fsub},
    {Operation::Multiply, Op::Imul, Op::Fmul},
    {Operation::Divide, Op::Sdiv, Op::Fdiv},
    {Operation::Remainder, Op::Srem},
    {Operation::ShiftLeft, Op::Shl},
    {Operation::ShiftRight, Op::ShrU},
    {Operation::ShiftSigned, Op::ShrS},
    {Operation::And, Op::And},
    {Operation::Or, Op::Or},
    {Operation::Xor, Op::Xor},
    {Operation::Negate, Op::Neg, Op::Fneg},
    {Operation::Invert, Op::Not},
    {Operation::Truncate, Op::Trunc},
    {Operation::SignExtend, Op::Sext},
    {Operation::ZeroExtend, Op::Zext},
    {Operation::NarrowFloat, Op::Ftrunc},
    {Operation::WidenFloat, Op::Fext},
    {Operation::ToInteger, Op::FtoiS},
    {Operation::ToFloat, Op::ItofS},
    {Operation::Reinterpret, Op::Bitcast},
};

struct ConditionRow {
  Operation operation;
  ir::Condition for_integers;
  ir::Condition for_floats;
};

constexpr ConditionRow conditions[] = {
    {Operation::Equal, ir::Condition::Eq, ir::Condition::OrderedEq},
    {Operation::Unequal, ir::Condition::Ne, ir::Condition::UnorderedNe},
    {Operation::Less, ir::Condition::LtS, ir::Condition::OrderedLt},
    {Operation::LessOrEqual, ir::Condition::LeS, ir::Condition::OrderedLe},
    {Operation::Greater, ir::Condition::GtS, ir::Condition::OrderedGt},
    {Operation::GreaterOrEqual, ir::Condition::GeS, ir::Condition::OrderedGe},
};

template <typename Row, size_t count>
auto look_up(const Row (&table)[count], const OpcodeInfo& opcode) {
  const Row& row = *std::ranges::find(table, opcode.operation, &Row::operation);
  return is_float(opcode.operand) ? row.for_floats : row.for_integers;
}

}  // namespace

void FunctionTranslator::translate_binary(const OpcodeInfo& row) {
  const Operand left = top(1);
  const Operand right = top(0);
  if (is_comparison(row.operation)) {
    const Operand holds = builder_.compare(look_up(conditions, row), left, right);
    return push(builder_.resize(ir_type_of(Kind::Boolean), holds, false));
  }
  const Op op = look_up(ops, row);
  if (op == Op::Sdiv || op == Op::Srem) {
    throw_if_equal(right, 0, StandardClass::Arithmetic);
  }
  push(builder_.binary(op, left, right));
}

void FunctionTranslator::translate_unary(const OpcodeInfo& row) {
  const ir::Type type = ir_type_of(row.result);
  push(row.operation == Operation::Not
           ? builder_.binary(Op::Xor, top(), Operand::immediate(type, 1))
           : builder_.convert(look_up(ops, row), type, top()));
}

}  // namespace kit::stackvm
