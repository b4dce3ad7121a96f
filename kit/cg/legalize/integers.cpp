// Narrow integers, the portable division rule, bit ops that a CPU lacks, and overflow checks.
#include "kit/cg/legalize/legalizer.h"

namespace kit::cg {

using ir::Condition;
using ir::Op;
using ir::Operand;
using ir::Type;

namespace {

/// The mask of every other run of `run` bits, starting with the lowest: 0x55.., 0x33.., 0x0f...
constexpr int64_t alternate_runs(unsigned run) {
  return static_cast<int64_t>(~uint64_t{0} / ((uint64_t{1} << run) + 1));
}

constexpr int64_t one_in_each_byte = static_cast<int64_t>(~uint64_t{0} / UINT8_MAX);

}  // namespace

void Legalizer::promote_narrow(const Instruction& instruction) {
  const Op op = instruction.op;
  const Operand result = instruction.operands[0];
  Operand promoted;
  if (instruction.operands.size() == 2) {
    promoted = promote_narrow_unary(op, instruction.operands[1]);
  } else {
    const bool is_signed = op == Op::Sdiv || op == Op::Srem || op == Op::ShrS;
    const Operand left = builder_.resize(Type::I32, instruction.operands[1], is_signed);
    Operand right = builder_.resize(Type::I32, instruction.operands[2], is_signed);
    if (op == Op::Shl || op == Op::ShrS || op == Op::ShrU) {
      right = with_constant(Op::And, right, ir::bit_width(result.type()) - 1);
    }
    promoted = builder_.binary(op, left, right);
  }
  builder_.assign(result, builder_.resize(result.type(), promoted, false));
}

Operand Legalizer::promote_narrow_unary(Op op, Operand source) {
  const unsigned width = ir::bit_width(source.type());
  const unsigned added_bits = ir::bit_width(Type::I32) - width;
  const Operand promoted = builder_.resize(Type::I32, source, false);
  switch (op) {
    case Op::Clz:
      return with_constant(Op::Isub, builder_.unary(op, promoted), added_bits);
    case Op::Ctz:
      return builder_.unary(op, with_constant(Op::Or, promoted, int64_t{1} << width));
    case Op::Bswap:
      return with_constant(Op::ShrU, builder_.unary(op, promoted), added_bits);
    default:
      return builder_.unary(op, promoted);
  }
}

void Legalizer::trap_if_zero(Operand divisor) {
  if (divisor.is_immediate() && divisor.value() != 0) {
    return;
  }
  const ir::LabelId nonzero = builder_.new_label();
  branch_on(Condition::Ne, divisor, 0, nonzero);
  builder_.emit({.op = Op::Trap}, {});
  builder_.place(nonzero);
}

void Legalizer::guard_division(const Instruction& instruction) {
  const Op op = instruction.op;
  const Operand result = instruction.operands[0];
  const Operand dividend = instruction.operands[1];
  const Operand divisor = instruction.operands[2];
  const Instruction unguarded{.op = op, .flags = ir::Flag::TargetDivideEdges};
  trap_if_zero(divisor);
  const bool may_overflow =
      (op == Op::Sdiv || op == Op::Srem) && (!divisor.is_immediate() || divisor.value() == -1);
  if (!may_overflow || target_.divide_edges != abi::DivideEdges::Fault) {
    builder_.emit(unguarded, instruction.operands);
    return;
  }
  const ir::LabelId ordinary = builder_.new_label();
  const ir::LabelId done = builder_.new_label();
  branch_on(Condition::Ne, divisor, -1, ordinary);
  builder_.assign(result, op == Op::Sdiv ? builder_.unary(Op::Neg, dividend)
                                         : Operand::immediate(result.type(), 0));
  builder_.jump(done);
  builder_.place(ordinary);
  builder_.emit(unguarded, instruction.operands);
  builder_.place(done);
}

void Legalizer::expand_bit_op(const Instruction& instruction) {
  const Operand result = instruction.operands[0];
  Operand value = instruction.operands[1];
  switch (instruction.op) {
    case Op::Popcount:
      value = count_set_bits(value);
      break;
    case Op::Bswap:
      value = swap_bytes(value);
      break;
    case Op::Ctz: {
      const Operand inverted = builder_.unary(Op::Not, value);
      value = builder_.binary(Op::And, inverted, with_constant(Op::Isub, value, 1));
      value = builder_.unary(Op::Popcount, value);
      break;
    }
    case Op::Clz:
      // Copy the highest set bit into every lower one; the bits still clear are the answer.
      for (unsigned shift = 1; shift < ir::bit_width(result.type()); shift *= 2) {
        value = builder_.binary(Op::Or, value, with_constant(Op::ShrU, value.kept(), shift));
      }
      value = builder_.unary(Op::Popcount, builder_.unary(Op::Not, value));
      break;
    default: {
      const bool left = instruction.op == Op::Rotl;
      const Operand count = instruction.operands[2];
      const Operand moved = builder_.binary(left ? Op::Shl : Op::ShrU, value, count);
      const Operand wrapped =
          builder_.binary(left ? Op::ShrU : Op::Shl, value, builder_.unary(Op::Neg, count));
      value = builder_.binary(Op::Or, moved, wrapped);
    }
  }
  builder_.assign(result, value);
}

/// Sums neighbouring bits, then pairs, then nibbles; one multiplication adds up the bytes.
Operand Legalizer::count_set_bits(Operand value) {
  const Operand odd_bits =
      with_constant(Op::And, with_constant(Op::ShrU, value, 1), alternate_runs(1));
  Operand sum = builder_.binary(Op::Isub, value, odd_bits);
  const Operand high_pairs =
      with_constant(Op::And, with_constant(Op::ShrU, sum.kept(), 2), alternate_runs(2));
  sum = builder_.binary(Op::Iadd, with_constant(Op::And, sum, alternate_runs(2)), high_pairs);
  sum = builder_.binary(Op::Iadd, sum, with_constant(Op::ShrU, sum.kept(), 4));
  sum = with_constant(Op::Imul, with_constant(Op::And, sum, alternate_runs(4)), one_in_each_byte);
  return with_constant(Op::ShrU, sum, ir::bit_width(value.type()) - 8);
}

Operand Legalizer::swap_bytes(Operand value) {
  for (unsigned run = 8; run < ir::bit_width(value.type()); run *= 2) {
    const int64_t mask = alternate_runs(run);
    const Operand up = with_constant(Op::Shl, with_constant(Op::And, value.kept(), mask), run);
    const Operand down = with_constant(Op::And, with_constant(Op::ShrU, value, run), mask);
    value = builder_.binary(Op::Or, up, down);
  }
  return value;
}

/// A truncation to i1, or a sign extension from it.
void Legalizer::expand_condition_conversion(const Instruction& instruction) {
  const Operand result = instruction.operands[0];
  const Operand word = builder_.resize(Type::I32, instruction.operands[1], false);
  if (instruction.op == Op::Trunc) {
    builder_.assign(result, compare_with(Condition::Ne, with_constant(Op::And, word, 1), 0));
  } else {
    builder_.assign(result, builder_.resize(result.type(), builder_.unary(Op::Neg, word), true));
  }
}

void Legalizer::expand_overflow(const Instruction& instruction) {
  const Operand left = instruction.operands[2];
  const Operand right = instruction.operands[3];
  const auto both_signs_differ = [&](Operand common, Operand first, Operand second) {
    const Operand from_first = builder_.binary(Op::Xor, common, first);
    const Operand from_second = builder_.binary(Op::Xor, common, second);
    return compare_with(Condition::LtS, builder_.binary(Op::And, from_first, from_second), 0);
  };
  Operand wrapped;
  Operand overflowed;
  switch (instruction.op) {
    case Op::SaddOverflow:
      wrapped = builder_.binary(Op::Iadd, left, right);
      overflowed = both_signs_differ(wrapped.kept(), left, right);
      break;
    case Op::UaddOverflow:
      wrapped = builder_.binary(Op::Iadd, left, right);
      overflowed = builder_.compare(Condition::LtU, wrapped.kept(), left);
      break;
    case Op::SsubOverflow:
      wrapped = builder_.binary(Op::Isub, left, right);
      overflowed = both_signs_differ(left, right, wrapped.kept());
      break;
    case Op::UsubOverflow:
      wrapped = builder_.binary(Op::Isub, left, right);
      overflowed = builder_.compare(Condition::LtU, left, right);
      break;
    default:
      wrapped = builder_.binary(Op::Imul, left, right);
      overflowed =
          multiplication_overflows(left, right, wrapped.kept(), instruction.op == Op::SmulOverflow);
  }
  builder_.assign(instruction.operands[0], wrapped);
  builder_.assign(instruction.operands[1], overflowed);
}

Operand Legalizer::multiplication_overflows(Operand left, Operand right, Operand product,
                                            bool is_signed) {
  const Type type = product.type();
  if (type < Type::I64) {
    const Operand wide_left = builder_.resize(Type::I64, left, is_signed);
    const Operand wide_right = builder_.resize(Type::I64, right, is_signed);
    const Operand exact = builder_.binary(Op::Imul, wide_left, wide_right);
    return builder_.compare(Condition::Ne, exact, builder_.resize(Type::I64, product, is_signed));
  }
  if (type == Type::I64) {
    const Operand high = builder_.binary(is_signed ? Op::Smulh : Op::Umulh, left, right);
    const Operand expected = is_signed ? with_constant(Op::ShrS, product, ir::bit_width(type) - 1)
                                       : Operand::immediate(type, 0);
    return builder_.compare(Condition::Ne, high, expected);
  }
  // Nothing is wider than i128, so divide back.
  const Operand overflowed = builder_.temporary(Type::I1);
  const ir::LabelId done = builder_.new_label();
  builder_.assign(overflowed, Operand::immediate(Type::I1, 0));
  branch_on(Condition::Eq, left, 0, done);
  if (is_signed) {
    // Dividing by -1 wraps just as the product did. Only MIN and 0 are their own negation.
    const Operand both = builder_.binary(Op::And, product, right);
    builder_.assign(overflowed, compare_with(Condition::LtS, both, 0));
    branch_on(Condition::Eq, left, -1, done);
  }
  const Operand quotient = builder_.binary(is_signed ? Op::Sdiv : Op::Udiv, product, left);
  builder_.assign(overflowed, builder_.compare(Condition::Ne, quotient, right));
  builder_.place(done);
  return overflowed;
}

}  // namespace kit::cg
