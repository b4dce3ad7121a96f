// f128 through libgcc, and the conversions and comparisons that CPUs do not have.
#include <string>

#include "kit/cg/legalize/legalizer.h"

namespace kit::cg {

using ir::Condition;
using ir::Op;
using ir::Operand;
using ir::Type;

namespace {

constexpr ir::Flags target_edges = ir::Flag::TargetConvertEdges;

/// libgcc's name for a type.
std::string_view mode_of(Type type) {
  switch (type) {
    case Type::I64:
      return "di";
    case Type::I128:
      return "ti";
    case Type::F32:
      return "sf";
    case Type::F64:
      return "df";
    case Type::F80:
      return "xf";
    default:
      return "tf";
  }
}

std::string conversion_routine(std::string_view stem, Type from, Type to) {
  return std::string(stem).append(mode_of(from)).append(mode_of(to));
}

struct QuadComparison {
  Condition ordered;
  std::string_view routine;
  /// How the routine's result compares with 0 when the condition holds.
  Condition sign;
};

constexpr QuadComparison quad_comparisons[] = {
    {Condition::OrderedEq, "__eqtf2", Condition::Eq},
    {Condition::OrderedLt, "__lttf2", Condition::LtS},
    {Condition::OrderedLe, "__letf2", Condition::LeS},
    {Condition::OrderedGt, "__gttf2", Condition::GtS},
    {Condition::OrderedGe, "__getf2", Condition::GeS},
};

struct FloatLayout {
  unsigned exponent_position;
  unsigned bias;
};

// From f32 to f128.
constexpr FloatLayout float_layouts[] = {{23, 127}, {52, 1023}, {64, 16383}, {112, 16383}};
constexpr std::string_view quad_arithmetic[] = {"__addtf3", "__subtf3", "__multf3", "__divtf3"};

}  // namespace

void Legalizer::expand_quad(const Instruction& instruction) {
  const Op op = instruction.op;
  const std::span<const Operand> operands = instruction.operands;
  if (op == Op::Fneg || op == Op::Fabs) {
    const Halves source = split(operands[1]);
    join(operands[0],
         {source.low, op == Op::Fneg ? with_constant(Op::Xor, source.high, INT64_MIN)
                                     : with_constant(Op::And, source.high, INT64_MAX)});
    return;
  }
  const std::string_view routine = quad_arithmetic[to_index(op) - to_index(Op::Fadd)];
  builder_.assign(operands[0], call_routine(routine, Type::F128, {operands[1], operands[2]}));
}

void Legalizer::expand_quad_conversion(const Instruction& instruction) {
  const Operand result = instruction.operands[0];
  const Operand source = instruction.operands[1];
  const std::string_view stem = instruction.op == Op::Fext ? "__extend" : "__trunc";
  const std::string routine = conversion_routine(stem, source.type(), result.type()) + '2';
  builder_.assign(result, call_routine(routine, result.type(), {source}));
}

void Legalizer::expand_integer_to_float(const Instruction& instruction) {
  const Operand result = instruction.operands[0];
  const Operand source = instruction.operands[1];
  const bool is_signed = instruction.op == Op::ItofS;
  if (source.type() < Type::I64) {
    builder_.emit({.op = Op::ItofS}, {result, builder_.resize(Type::I64, source, is_signed)});
  } else if (source.type() == Type::I64 && result.type() <= Type::F80) {
    convert_unsigned_long(result, source);
  } else {
    const std::string routine =
        conversion_routine(is_signed ? "__float" : "__floatun", source.type(), result.type());
    builder_.assign(result, call_routine(routine, result.type(), {source}));
  }
}

void Legalizer::convert_unsigned_long(Operand result, Operand source) {
  const ir::LabelId large = builder_.new_label();
  const ir::LabelId done = builder_.new_label();
  branch_on(Condition::LtS, source, 0, large);
  builder_.emit({.op = Op::ItofS}, {result, source});
  builder_.jump(done);
  builder_.place(large);
  if (result.type() == Type::F80) {
    // It holds 64 bits exactly, so undoing the sign loses nothing.
    const Operand negative = builder_.convert(Op::ItofS, Type::F80, source);
    builder_.emit({.op = Op::Fadd},
                  {result, negative, power_of_two(Type::F80, ir::bit_width(Type::I64))});
  } else {
    // Halve it, keeping the lost bit sticky so that it is rounded only once.
    const Operand sticky = with_constant(Op::And, source, 1);
    const Operand halved = builder_.binary(Op::Or, with_constant(Op::ShrU, source, 1), sticky);
    const Operand half = builder_.convert(Op::ItofS, result.type(), halved);
    builder_.emit({.op = Op::Fadd}, {result, half.kept(), half});
  }
  builder_.place(done);
}

/// 2^128 as an f32 comes out as infinity, which serves as well for a bound.
Operand Legalizer::power_of_two(Type type, unsigned exponent, bool negative) {
  const FloatLayout layout = float_layouts[to_index(type) - to_index(Type::F32)];
  UInt128 bits = UInt128{layout.bias + exponent} << layout.exponent_position;
  if (type == Type::F80) {
    bits |= UInt128{1} << (layout.exponent_position - 1);
  }
  if (negative) {
    bits |= UInt128{1} << (ir::bit_width(type) - 1);
  }
  return builder_.constant(type, bits);
}

void Legalizer::expand_float_to_integer(const Instruction& instruction) {
  const Operand result = instruction.operands[0];
  const Operand source = instruction.operands[1];
  const Type type = result.type();
  if (instruction.flags.has(target_edges) && (type == Type::I32 || type == Type::I64) &&
      source.type() <= Type::F64) {
    builder_.assign(result, convert_to_unsigned_by_signed(type, source));
    return;
  }
  const bool is_signed = instruction.op == Op::FtoiS;
  const unsigned value_bits = ir::bit_width(type) - (is_signed ? 1 : 0);
  const ir::LabelId done = builder_.new_label();
  builder_.assign(result, Operand::immediate(type, 0));
  if (is_signed) {
    builder_.branch(Condition::UnorderedNe, source, source, done);
    builder_.assign(result, with_constant(Op::Shl, Operand::immediate(type, 1), value_bits));
    builder_.branch(Condition::OrderedLe, source, power_of_two(source.type(), value_bits, true),
                    done);
  } else {
    builder_.branch(Condition::UnorderedLe, source, builder_.constant(source.type(), 0), done);
  }
  // The maximum is the minimum's complement.
  builder_.emit({.op = Op::Not}, {result, result});
  builder_.branch(Condition::OrderedGe, source, power_of_two(source.type(), value_bits), done);
  builder_.assign(result, convert_in_range(type, source, is_signed));
  builder_.place(done);
}

Operand Legalizer::convert_in_range(Type type, Operand source, bool is_signed) {
  if (type < Type::I64) {
    return builder_.resize(type, convert_in_range(Type::I64, source, true), false);
  }
  if (type == Type::I64 && source.type() <= Type::F64) {
    return builder_.convert(is_signed ? Op::FtoiS : Op::FtoiU, type, source, target_edges);
  }
  if (type == Type::I64 && source.type() == Type::F80 && is_signed) {
    const Operand converted = builder_.temporary(type);
    forward({.op = Op::FtoiS}, std::array{converted.kept(), source});
    return converted;
  }
  const std::string routine =
      conversion_routine(is_signed ? "__fix" : "__fixuns", source.type(), type);
  return call_routine(routine, type, {source});
}

/// The sequence that `abi::ConvertEdges::Indefinite` describes.
Operand Legalizer::convert_to_unsigned_by_signed(Type type, Operand source) {
  const Operand converted = builder_.convert(Op::FtoiS, Type::I64, source, target_edges);
  if (type == Type::I32) {
    return builder_.resize(type, converted, false);
  }
  const ir::LabelId done = builder_.new_label();
  const Operand limit = power_of_two(source.type(), ir::bit_width(type) - 1);
  builder_.branch(Condition::UnorderedLt, source, limit.kept(), done);
  const Operand excess = builder_.binary(Op::Fsub, source, limit);
  const Operand low_bits = builder_.convert(Op::FtoiS, type, excess, target_edges);
  builder_.assign(converted, with_constant(Op::Xor, low_bits, INT64_MIN));
  builder_.place(done);
  return converted;
}

Legalizer::Comparison Legalizer::reduce_float_comparison(Comparison comparison) {
  const auto [condition, left, right] = comparison;
  for (const QuadComparison& row : quad_comparisons) {
    if (condition == row.ordered || condition == negated(row.ordered)) {
      return {condition == row.ordered ? row.sign : negated(row.sign),
              call_routine(row.routine, Type::I32, {left, right}),
              Operand::immediate(Type::I32, 0)};
    }
  }
  // What is left is `one` and `ueq`. Less and greater are never both true.
  const Operand less = builder_.compare(Condition::OrderedLt, left, right);
  const Operand greater = builder_.compare(Condition::OrderedGt, left, right);
  return {condition == Condition::OrderedNe ? Condition::Ne : Condition::Eq, less, greater};
}

}  // namespace kit::cg
