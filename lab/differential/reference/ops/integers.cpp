// Integer arithmetic and comparison. Every width is computed in 128 bits and then wrapped.
#include "lab/differential/reference/machine.h"
#include "lab/differential/reference/ops/meanings.h"

namespace lab::reference {

namespace {

using ir::Op;
using ir::Type;

template <UInt128 (*function)(UInt128, Type)>
void unary(Machine& machine, const Step& step) {
  const UInt128 a = machine.use(step.operands[1]);
  machine.assign(step.operands[0], wrap(function(a, step.type), step.type));
}

template <UInt128 (*function)(UInt128, UInt128, Type)>
void binary(Machine& machine, const Step& step) {
  const UInt128 a = machine.use(step.operands[1]);
  const UInt128 b = machine.use(step.operands[2]);
  machine.assign(step.operands[0], wrap(function(a, b, step.type), step.type));
}

UInt128 sum(UInt128 a, UInt128 b, Type /*type*/) {
  return a + b;
}

UInt128 difference(UInt128 a, UInt128 b, Type /*type*/) {
  return a - b;
}

UInt128 product(UInt128 a, UInt128 b, Type /*type*/) {
  return a * b;
}

UInt128 signed_high_product(UInt128 a, UInt128 b, Type type) {
  return (as_signed(a, type) * as_signed(b, type)) >> ir::bit_width(type);
}

UInt128 unsigned_high_product(UInt128 a, UInt128 b, Type type) {
  return (a * b) >> ir::bit_width(type);
}

UInt128 negation(UInt128 a, Type /*type*/) {
  return -a;
}

UInt128 set_bits(UInt128 a, Type /*type*/) {
  unsigned count = 0;
  for (; a != 0; a &= a - 1) {
    ++count;
  }
  return count;
}

UInt128 leading_zeros(UInt128 a, Type type) {
  unsigned count = ir::bit_width(type);
  for (; a != 0; a >>= 1) {
    --count;
  }
  return count;
}

UInt128 trailing_zeros(UInt128 a, Type type) {
  return set_bits(wrap(~a & (a - 1), type), type);
}

/// Gives the quotient of a division by zero, unless that traps.
UInt128 divide_by_zero(Machine& machine, const Step& step) {
  if (!has_target_edges(step, ir::Flag::TargetDivideEdges)) {
    stop_by_abort("division by zero");
  }
  machine.note_target_edge("division-edge", "each CPU has its own result for a division by zero");
  switch (machine.target().divide_edges) {
    case kit::abi::DivideEdges::QuotientZero:
      return 0;
    case kit::abi::DivideEdges::QuotientAllOnes:
      return all_bits;
    case kit::abi::DivideEdges::Fault:
      break;
  }
  stop_by_arithmetic_fault("division by zero");
}

UInt128 divide_by_minus_one(Machine& machine, const Step& step, UInt128 a) {
  if (a == sign_bit(step.type) && has_target_edges(step, ir::Flag::TargetDivideEdges)) {
    machine.note_target_edge("division-edge", "dividing the minimum by -1 faults on some CPUs");
    if (machine.target().divide_edges == kit::abi::DivideEdges::Fault) {
      stop_by_arithmetic_fault("division of the minimum by -1");
    }
  }
  return -a;
}

void divide(Machine& machine, const Step& step) {
  const Type type = step.type;
  const UInt128 a = machine.use(step.operands[1]);
  const UInt128 b = machine.use(step.operands[2]);
  UInt128 quotient = 0;
  if (b == 0) {
    quotient = divide_by_zero(machine, step);
  } else if (step.op == Op::Udiv || step.op == Op::Urem) {
    quotient = a / b;
  } else if (as_signed(b, type) == -1) {
    quotient = divide_by_minus_one(machine, step, a);
  } else {
    quotient = as_signed(a, type) / as_signed(b, type);
  }
  const bool wants_remainder = step.op == Op::Srem || step.op == Op::Urem;
  machine.assign(step.operands[0], wrap(wants_remainder ? a - quotient * b : quotient, type));
}

/// Sets `result` modulo 2^128, and tells whether that is not the exact answer.
template <typename Integer>
bool exceeds_128_bits(Op op, Integer a, Integer b, Integer& result) {
  switch (op) {
    case Op::SaddOverflow:
    case Op::UaddOverflow:
      return __builtin_add_overflow(a, b, &result);
    case Op::SsubOverflow:
    case Op::UsubOverflow:
      return __builtin_sub_overflow(a, b, &result);
    default:
      return __builtin_mul_overflow(a, b, &result);
  }
}

void signed_overflow(Machine& machine, const Step& step) {
  const Int128 a = as_signed(machine.use(step.operands[2]), step.type);
  const Int128 b = as_signed(machine.use(step.operands[3]), step.type);
  Int128 result = 0;
  const bool overflowed =
      exceeds_128_bits(step.op, a, b, result) || !is_signed_value(result, step.type);
  machine.assign(step.operands[0], wrap(result, step.type));
  machine.assign(step.operands[1], overflowed);
}

void unsigned_overflow(Machine& machine, const Step& step) {
  const UInt128 a = machine.use(step.operands[2]);
  const UInt128 b = machine.use(step.operands[3]);
  UInt128 result = 0;
  const bool overflowed =
      exceeds_128_bits(step.op, a, b, result) || result > unsigned_maximum(step.type);
  machine.assign(step.operands[0], wrap(result, step.type));
  machine.assign(step.operands[1], overflowed);
}

/// One initialised bit that differs settles the question, whatever the others are.
bool are_equal(Machine& machine, const Operand& first, const Operand& second) {
  const Value a = machine.read(first);
  const Value b = machine.read(second);
  const UInt128 unknown = a.unknown | b.unknown;
  if (((a.bits ^ b.bits) & ~unknown) != 0) {
    return false;
  }
  return unknown == 0 || machine.use(first) == machine.use(second);
}

void compare(Machine& machine, const Step& step) {
  machine.assign(step.operands[0], condition_holds(machine, step, 1));
}

constexpr Rule integer_rows[] = {
    {Op::Iadd, binary<sum>},
    {Op::Isub, binary<difference>},
    {Op::Imul, binary<product>},
    {Op::Smulh, binary<signed_high_product>},
    {Op::Umulh, binary<unsigned_high_product>},
    {Op::Sdiv, divide},
    {Op::Udiv, divide},
    {Op::Srem, divide},
    {Op::Urem, divide},
    {Op::Neg, unary<negation>},
    {Op::Popcount, unary<set_bits>},
    {Op::Clz, unary<leading_zeros>},
    {Op::Ctz, unary<trailing_zeros>},
    {Op::Cmp, compare},
    {Op::SaddOverflow, signed_overflow},
    {Op::SsubOverflow, signed_overflow},
    {Op::SmulOverflow, signed_overflow},
    {Op::UaddOverflow, unsigned_overflow},
    {Op::UsubOverflow, unsigned_overflow},
    {Op::UmulOverflow, unsigned_overflow},
};

}  // namespace

bool condition_holds(Machine& machine, const Step& step, size_t first) {
  using enum ir::Condition;
  const ir::Condition condition = step.condition();
  if (condition == Eq || condition == Ne) {
    return are_equal(machine, step.operands[first], step.operands[first + 1]) == (condition == Eq);
  }
  const Type type = step.type;
  const UInt128 a = machine.use(step.operands[first]);
  const UInt128 b = machine.use(step.operands[first + 1]);
  switch (condition) {
    case LtS:
      return as_signed(a, type) < as_signed(b, type);
    case LeS:
      return as_signed(a, type) <= as_signed(b, type);
    case GtS:
      return as_signed(a, type) > as_signed(b, type);
    case GeS:
      return as_signed(a, type) >= as_signed(b, type);
    case LtU:
      return a < b;
    case LeU:
      return a <= b;
    case GtU:
      return a > b;
    case GeU:
      return a >= b;
    default:
      return float_condition_holds(condition, type, a, b);
  }
}

std::span<const Rule> integer_rules() {
  return integer_rows;
}

}  // namespace lab::reference
