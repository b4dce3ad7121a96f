// i128 arithmetic, on the two halves of a local's storage.
#include "kit/cg/legalize/legalizer.h"

namespace kit::cg {

using ir::Condition;
using ir::Op;
using ir::Operand;
using ir::Type;

namespace {

constexpr int half_bits = 64;
constexpr int half_bytes = 8;
constexpr Operand zero = Operand::immediate(Type::I64, 0);

/// Empty for an op that is not a division.
std::string_view division_routine(Op op) {
  switch (op) {
    case Op::Sdiv:
      return "__divti3";
    case Op::Udiv:
      return "__udivti3";
    case Op::Srem:
      return "__modti3";
    case Op::Urem:
      return "__umodti3";
    default:
      return {};
  }
}

Condition without_sign(Condition condition) {
  constexpr unsigned distance = to_index(Condition::LtU) - to_index(Condition::LtS);
  return is_signed_condition(condition) ? static_cast<Condition>(to_index(condition) + distance)
                                        : condition;
}

}  // namespace

Legalizer::Halves Legalizer::split(Operand value) {
  if (value.is_immediate()) {
    return {Operand::immediate(Type::I64, value.value()),
            Operand::immediate(Type::I64, value.value() < 0 ? -1 : 0)};
  }
  return {hold(builder_.load(Type::I64, Operand::storage(value.local_id()))),
          hold(builder_.load(Type::I64, Operand::storage(value.local_id(), half_bytes)))};
}

void Legalizer::join(Operand result, Halves halves) {
  builder_.store(Operand::storage(result.local_id()), halves.low);
  builder_.store(Operand::storage(result.local_id(), half_bytes), halves.high);
}

void Legalizer::expand_wide(const Instruction& instruction) {
  const Op op = instruction.op;
  const std::span<const Operand> operands = instruction.operands;
  if (const std::string_view routine = division_routine(op); !routine.empty()) {
    trap_if_zero(operands[2]);
    builder_.assign(operands[0], call_routine(routine, Type::I128, {operands[1], operands[2]}));
    return;
  }
  const Halves left = split(operands[1]);
  join(operands[0],
       operands.size() == 2 ? wide_unary(op, left) : wide_binary(op, left, split(operands[2])));
}

Legalizer::Halves Legalizer::wide_unary(Op op, Halves source) {
  if (op == Op::Neg) {
    return wide_binary(Op::Isub, {zero, zero}, source);
  }
  const Operand low = builder_.unary(op, source.low);
  const Operand high = builder_.unary(op, source.high);
  switch (op) {
    case Op::Not:
      return {low, high};
    case Op::Bswap:
      return {high, low};
    case Op::Popcount:
      return {builder_.binary(Op::Iadd, low, high), zero};
    default: {
      // The second half's zeros count only if the first half is all zeros.
      const Operand first = op == Op::Clz ? high : low;
      const Operand second = op == Op::Clz ? low : high;
      const Operand all_zeros = compare_with(Condition::Eq, first.kept(), half_bits);
      return {builder_.binary(Op::Iadd, first, builder_.select(all_zeros, second, zero)), zero};
    }
  }
}

Legalizer::Halves Legalizer::wide_binary(Op op, Halves left, Halves right) {
  if (op == Op::Shl || op == Op::ShrS || op == Op::ShrU) {
    return wide_shift(op, left, right.low);
  }
  const Operand low = builder_.binary(op, left.low, right.low);
  if (op == Op::Imul) {
    Operand high = builder_.binary(Op::Umulh, left.low, right.low);
    high = builder_.binary(Op::Iadd, high, builder_.binary(Op::Imul, left.low, right.high));
    return {low, builder_.binary(Op::Iadd, high, builder_.binary(Op::Imul, left.high, right.low))};
  }
  const Operand high = builder_.binary(op, left.high, right.high);
  if (op != Op::Iadd && op != Op::Isub) {
    return {low, high};
  }
  const Operand carry = op == Op::Iadd ? builder_.compare(Condition::LtU, low.kept(), left.low)
                                       : builder_.compare(Condition::LtU, left.low, right.low);
  return {low, builder_.binary(op, high, builder_.resize(Type::I64, carry, false))};
}

/// Bits leave the "giving" half and enter the "taking" one. i64 shifts reduce the count modulo 64,
/// and bit 6 of the count then says whether the halves also move over by one.
Legalizer::Halves Legalizer::wide_shift(Op op, Halves source, Operand count) {
  const bool is_left = op == Op::Shl;
  const Operand giving = is_left ? source.low : source.high;
  const Operand taking = is_left ? source.high : source.low;
  const Op along = is_left ? Op::Shl : Op::ShrU;
  const Op against = is_left ? Op::ShrU : Op::Shl;

  // 64 - count in two steps, so that a count of 0 lets nothing cross.
  const Operand first_step = with_constant(against, giving, 1);
  const Operand crossing = builder_.binary(against, first_step, builder_.unary(Op::Not, count));
  const Operand taken = builder_.binary(Op::Or, builder_.binary(along, taking, count), crossing);
  const Operand given = builder_.binary(op, giving, count);
  const Operand fill = op == Op::ShrS ? with_constant(op, giving, half_bits - 1) : zero;
  const Operand moves_over =
      compare_with(Condition::Ne, with_constant(Op::And, count, half_bits), 0);
  const Operand new_taking = builder_.select(moves_over.kept(), given.kept(), taken);
  const Operand new_giving = builder_.select(moves_over, fill, given);
  return is_left ? Halves{new_giving, new_taking} : Halves{new_taking, new_giving};
}

void Legalizer::expand_wide_conversion(const Instruction& instruction) {
  const Operand result = instruction.operands[0];
  const Operand source = instruction.operands[1];
  if (instruction.op == Op::Trunc) {
    builder_.assign(result, builder_.resize(result.type(), split(source).low, false));
    return;
  }
  const bool is_signed = instruction.op == Op::Sext;
  const Operand low = builder_.resize(Type::I64, source, is_signed);
  join(result, {low, is_signed ? with_constant(Op::ShrS, low.kept(), half_bits - 1) : zero});
}

Legalizer::Comparison Legalizer::reduce_wide_comparison(Comparison comparison) {
  const Condition condition = comparison.condition;
  const Halves left = split(comparison.left);
  const Halves right = split(comparison.right);
  if (condition == Condition::Eq || condition == Condition::Ne) {
    const Halves difference = wide_binary(Op::Xor, left, right);
    return {condition, builder_.binary(Op::Or, difference.low, difference.high), zero};
  }
  const Operand by_low = builder_.compare(without_sign(condition), left.low, right.low);
  const Operand by_high = builder_.compare(condition, left.high, right.high);
  const Operand tied = builder_.compare(Condition::Eq, left.high, right.high);
  return {Condition::Ne, builder_.select(tied, by_low, by_high), Operand::immediate(Type::I1, 0)};
}

}  // namespace kit::cg
