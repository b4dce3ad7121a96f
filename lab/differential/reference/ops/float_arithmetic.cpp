// Floating-point arithmetic, comparison and conversion.
#include <cmath>

#include "lab/differential/reference/floats.h"
#include "lab/differential/reference/machine.h"
#include "lab/differential/reference/ops/meanings.h"

namespace lab::reference {

namespace {

using ir::Op;
using ir::Type;

template <typename Float>
inline void assign_number(Machine& machine, const Step& step, Float number) {
  if (__builtin_isnan(number)) [[unlikely]] {
    machine.assign(step.operands[0],
                   computed_nan(step.type, to_bits(number), machine.options().other_nan_sign));
    return;
  }
  machine.assign(step.operands[0], to_bits(number));
}

/// Rounds once, to nearest even, to the result's type.
template <typename Number>
void assign_rounded(Machine& machine, const Step& step, Number number) {
  with_float(step.type, 0,
             [&](auto zero) { assign_number(machine, step, static_cast<decltype(zero)>(number)); });
}

template <Op op>
void arithmetic(Machine& machine, const Step& step) {
  with_float(step.type, 0, [&](auto zero) {
    const auto a = from_bits<decltype(zero)>(machine.use(step.operands[1]));
    const auto b = from_bits<decltype(zero)>(machine.use(step.operands[2]));
    switch (op) {
      case Op::Fadd:
        return assign_number(machine, step, a + b);
      case Op::Fsub:
        return assign_number(machine, step, a - b);
      case Op::Fmul:
        return assign_number(machine, step, a * b);
      default:
        return assign_number(machine, step, a / b);
    }
  });
}

void square_root(Machine& machine, const Step& step) {
  const UInt128 a = machine.use(step.operands[1]);
  if (step.type == Type::F32) {
    assign_number(machine, step, std::sqrt(from_bits<float>(a)));
  } else {
    assign_number(machine, step, std::sqrt(from_bits<double>(a)));
  }
}

void change_precision(Machine& machine, const Step& step) {
  with_float(step.operands[1].type(), machine.use(step.operands[1]),
             [&](auto a) { assign_rounded(machine, step, a); });
}

void signed_to_float(Machine& machine, const Step& step) {
  assign_rounded(machine, step, as_signed(machine.use(step.operands[1]), step.operands[1].type()));
}

void unsigned_to_float(Machine& machine, const Step& step) {
  assign_rounded(machine, step, machine.use(step.operands[1]));
}

/// x86's conversion, which is signed and gives the minimum for whatever does not fit.
UInt128 signed_or_indefinite(double number, Type type) {
  const Truncation result = truncate(Type::F64, to_bits(number), type, true);
  return result.in_range ? result.bits : sign_bit(type);
}

UInt128 indefinite_conversion(double number, Type type, bool is_signed) {
  if (is_signed) {
    return signed_or_indefinite(number, type);
  }
  if (type == Type::I64 && number >= 0x1p63) {
    return signed_or_indefinite(number - 0x1p63, type) ^ sign_bit(type);
  }
  return wrap(signed_or_indefinite(number, Type::I64), type);
}

UInt128 target_conversion(Machine& machine, const Step& step, UInt128 a, UInt128 saturated) {
  machine.note_target_edge("conversion-edge",
                           "each CPU has its own result for a float that does not fit");
  const bool is_signed = step.op == Op::FtoiS;
  const double number =
      step.operands[1].type() == Type::F32 ? from_bits<float>(a) : from_bits<double>(a);
  const kit::abi::ConvertEdges edges = machine.target().convert_edges;
  if (edges == kit::abi::ConvertEdges::Indefinite) {
    return indefinite_conversion(number, step.type, is_signed);
  }
  if (edges == kit::abi::ConvertEdges::SaturateNanHigh && std::isnan(number)) {
    return is_signed ? signed_maximum(step.type) : unsigned_maximum(step.type);
  }
  return saturated;
}

void float_to_integer(Machine& machine, const Step& step) {
  const UInt128 a = machine.use(step.operands[1]);
  Truncation result = truncate(step.operands[1].type(), a, step.type, step.op == Op::FtoiS);
  if (!result.in_range && has_target_edges(step, ir::Flag::TargetConvertEdges)) {
    result.bits = target_conversion(machine, step, a, result.bits);
  }
  machine.assign(step.operands[0], result.bits);
}

constexpr Rule float_rows[] = {
    {Op::Fadd, arithmetic<Op::Fadd>}, {Op::Fsub, arithmetic<Op::Fsub>},
    {Op::Fmul, arithmetic<Op::Fmul>}, {Op::Fdiv, arithmetic<Op::Fdiv>},
    {Op::Fsqrt, square_root},         {Op::Fext, change_precision},
    {Op::Ftrunc, change_precision},   {Op::ItofS, signed_to_float},
    {Op::ItofU, unsigned_to_float},   {Op::FtoiS, float_to_integer},
    {Op::FtoiU, float_to_integer},
};

template <typename Float>
bool holds_of_numbers(ir::Condition condition, Float a, Float b) {
  using enum ir::Condition;
  const bool unordered = __builtin_isunordered(a, b);
  switch (condition) {
    case OrderedEq:
      return a == b;
    case OrderedNe:
      return a < b || a > b;
    case OrderedLt:
      return a < b;
    case OrderedLe:
      return a <= b;
    case OrderedGt:
      return a > b;
    case OrderedGe:
      return a >= b;
    case UnorderedEq:
      return unordered || a == b;
    case UnorderedLt:
      return unordered || a < b;
    case UnorderedLe:
      return unordered || a <= b;
    case UnorderedGt:
      return unordered || a > b;
    case UnorderedGe:
      return unordered || a >= b;
    default:
      return unordered || a != b;
  }
}

}  // namespace

bool float_condition_holds(ir::Condition condition, Type type, UInt128 a, UInt128 b) {
  return with_float(type, a, [&](auto first) {
    return holds_of_numbers(condition, first, from_bits<decltype(first)>(b));
  });
}

std::span<const Rule> float_rules() {
  return float_rows;
}

}  // namespace lab::reference
