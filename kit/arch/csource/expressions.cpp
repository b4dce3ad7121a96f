// The ops that compute a value. An op whose edges C leaves undefined, or that C lacks, becomes a
// call of the helper with its name.
#include <fmt/core.h>

#include <algorithm>
#include <bit>
#include <cmath>

#include "kit/arch/csource/function_writer.h"

namespace kit::arch::csource {

using ir::Condition;
using ir::Op;
using ir::Operand;
using ir::Type;

namespace {

/// Larger numbers are easier to read in hexadecimal.
constexpr unsigned decimal_bits = 21;

constexpr std::pair<Op, std::string_view> infix_symbols[] = {
    {Op::Iadd, "+"}, {Op::Isub, "-"}, {Op::Imul, "*"}, {Op::And, "&"},  {Op::Or, "|"},
    {Op::Xor, "^"},  {Op::Fadd, "+"}, {Op::Fsub, "-"}, {Op::Fmul, "*"}, {Op::Fdiv, "/"},
};

/// By condition. Empty for one that is the negation of its neighbour.
constexpr std::string_view comparison_symbols[] = {"==", "!=", "<",  ">=", ">",  "<=", "<", ">=",
                                                   ">",  "<=", "==", "!=", "",   "",   "<", "",
                                                   "<=", "",   ">",  "",   ">=", ""};

/// The endings of helpers' names, by `abi::DivideEdges` and `abi::ConvertEdges`.
constexpr std::string_view quotient_edges[] = {"_or_fault", "_or_zero", "_or_ones"};
constexpr std::string_view remainder_edges[] = {"_or_fault", "_or_dividend", "_or_dividend"};
constexpr std::string_view signed_conversion_edges[] = {"_or_min", "", "_nan_high"};
constexpr std::string_view unsigned_conversion_edges[] = {"_by_signed", "", "_nan_high"};

bool is_narrow(Type type) {
  return type == Type::I8 || type == Type::I16;
}

bool is_word(Type type) {
  return type == Type::I32 || type == Type::I64 || type == Type::F32 || type == Type::F64;
}

/// Empty for an infinity or a NaN.
template <typename Float>
std::string float_literal(Float value, std::string_view suffix) {
  if (!std::isfinite(value)) {
    return "";
  }
  const std::string digits = fmt::format("{}", value);
  return fmt::format("{}{}{}", digits, digits.find_first_of(".e") == std::string::npos ? ".0" : "",
                     suffix);
}

}  // namespace

FunctionWriter::Expression FunctionWriter::immediate(Operand operand) {
  const Type type = operand.type();
  const int64_t number = operand.value();
  if (type == Type::Ptr || type == Type::I128) {
    // The sign is extended, as the IR has it.
    return cast(prelude_.type(type), as_signed(Operand::immediate(Type::I64, number), true));
  }
  const uint64_t bits = static_cast<uint64_t>(number) & low_bits_mask(bit_width(type));
  if (type < Type::I32) {
    return {std::to_string(bits)};
  }
  const std::string_view suffix = type == Type::I64 ? prelude_.long_suffix() : "";
  if (fits_signed(number, decimal_bits)) {
    return {fmt::format("{}u{}", number, suffix), number >= 0};
  }
  return {fmt::format("{:#x}u{}", bits, suffix)};
}

FunctionWriter::Expression FunctionWriter::constant(Type type, uint64_t low, uint64_t high) {
  std::string text;
  if (type == Type::F32) {
    text = float_literal(std::bit_cast<float>(static_cast<uint32_t>(low)), "f");
  } else if (type == Type::F64) {
    text = float_literal(std::bit_cast<double>(low), "");
  }
  if (!text.empty()) {
    return {text, text[0] != '-'};
  }
  return {fmt::format("{}({:#x}, {:#x})", prelude_.helper("from_words", type), low, high)};
}

FunctionWriter::Expression FunctionWriter::cast(const std::string& type, const Expression& source) {
  return {fmt::format("({}){}", type, source.operand())};
}

/// A small constant `may_be_int` where the other operand decides the type.
FunctionWriter::Expression FunctionWriter::as_signed(Operand operand, bool may_be_int) {
  if (may_be_int && operand.is_immediate() && fits_signed(operand.value(), decimal_bits)) {
    return {std::to_string(operand.value()), operand.value() >= 0};
  }
  return cast(prelude_.signed_type(operand.type()), value(operand));
}

FunctionWriter::Expression FunctionWriter::call_helper(std::string_view helper, Type main,
                                                       std::span<const Operand> sources) {
  std::vector<std::string> arguments;
  for (const Operand source : sources) {
    arguments.push_back(value(source).text);
  }
  return {
      fmt::format("{}({})", prelude_.helper(helper, main, sources[0].type()), joined(arguments))};
}

FunctionWriter::Expression FunctionWriter::compute(const Instruction& instruction) {
  const Op op = instruction.op;
  const Type type = instruction.operands[0].type();
  const std::span<const Operand> sources = instruction.operands.subspan(1);
  for (const auto& [infix_op, symbol] : infix_symbols) {
    if (op == infix_op) {
      return infix(instruction, symbol);
    }
  }
  switch (op) {
    case Op::Shl:
    case Op::ShrS:
    case Op::ShrU:
      return shift(instruction);
    case Op::Neg:
    case Op::Not:
    case Op::Fneg: {
      const Expression result{(op == Op::Not ? "~" : "-") + value(sources[0]).operand(), false};
      return is_narrow(type) ? cast(prelude_.type(type), result) : result;
    }
    case Op::Cmp:
      return compare(instruction.condition(), sources[0], sources[1]);
    case Op::Select: {
      const std::string condition = value(sources[0]).operand();
      const std::string first = value(sources[1]).operand();
      return {fmt::format("{} ? {} : {}", condition, first, value(sources[2]).operand()), false};
    }
    default:
      if (info(op).traits.has(ir::Trait::MayTrap)) {
        return divide(instruction);
      }
      return info(op).second_types.empty() ? call_helper(info(op).spelling, type, sources)
                                           : convert(instruction);
  }
}

FunctionWriter::Expression FunctionWriter::infix(const Instruction& instruction,
                                                 std::string_view symbol) {
  const Type type = instruction.operands[0].type();
  Expression left = value(instruction.operands[1]);
  if (instruction.op == Op::Fmul) {
    prelude_.helper("separate_rounding");
  } else if (instruction.op == Op::Imul && is_narrow(type)) {
    left = cast("u32", left);
  }
  const Expression result{
      fmt::format("{} {} {}", left.operand(), symbol, value(instruction.operands[2]).operand()),
      false};
  return is_narrow(type) ? cast(prelude_.type(type), result) : result;
}

FunctionWriter::Expression FunctionWriter::shift(const Instruction& instruction) {
  const Op op = instruction.op;
  const Type type = instruction.operands[0].type();
  const Operand count = instruction.operands[2];
  const unsigned mask = bit_width(type) - 1;
  // A narrow value is promoted to an `int`, which has room for it at any of these counts.
  const Expression shifted =
      op == Op::ShrS ? as_signed(instruction.operands[1]) : value(instruction.operands[1]);
  const std::string amount = count.is_immediate()
                                 ? std::to_string(count.value() & mask)
                                 : fmt::format("({} & {})", value(count).operand(), mask);
  const Expression result{
      fmt::format("{} {} {}", shifted.operand(), op == Op::Shl ? "<<" : ">>", amount), false};
  return op == Op::ShrS || is_narrow(type) ? cast(prelude_.type(type), result) : result;
}

bool FunctionWriter::meets_no_edge(const Instruction& division) {
  const Operand divisor = division.operands[2];
  return divisor.is_immediate() && divisor.value() != 0 && divisor.value() != -1;
}

FunctionWriter::Expression FunctionWriter::divide(const Instruction& instruction) {
  const Op op = instruction.op;
  const Type type = instruction.operands[0].type();
  const std::span<const Operand> sources = instruction.operands.subspan(1);
  const bool is_quotient = op == Op::Sdiv || op == Op::Udiv;
  if (!meets_no_edge(instruction)) {
    std::string helper(info(op).spelling);
    if (instruction.flags.has(ir::Flag::TargetDivideEdges) && is_word(type)) {
      helper +=
          (is_quotient ? quotient_edges : remainder_edges)[to_index(unit_.target.divide_edges)];
    }
    return call_helper(helper, type, sources);
  }
  const bool is_signed = op == Op::Sdiv || op == Op::Srem;
  const Expression left = is_signed ? as_signed(sources[0]) : value(sources[0]);
  const Expression right = is_signed ? as_signed(sources[1], true) : value(sources[1]);
  const Expression result{
      fmt::format("{} {} {}", left.operand(), is_quotient ? '/' : '%', right.operand()), false};
  return is_signed ? cast(prelude_.type(type), result) : result;
}

FunctionWriter::Expression FunctionWriter::convert(const Instruction& instruction) {
  const Op op = instruction.op;
  const Type to = instruction.operands[0].type();
  const Operand source = instruction.operands[1];
  const std::string type = prelude_.type(to);
  if (op == Op::FtoiS || op == Op::FtoiU) {
    std::string helper(info(op).spelling);
    if (instruction.flags.has(ir::Flag::TargetConvertEdges) && is_word(to) &&
        is_word(source.type())) {
      helper += (op == Op::FtoiS ? signed_conversion_edges
                                 : unsigned_conversion_edges)[to_index(unit_.target.convert_edges)];
    }
    return call_helper(helper, to, {&source, 1});
  }
  if (op == Op::Bitcast && (ir::is_float(to) || ir::is_float(source.type()))) {
    return call_helper("bitcast", to, {&source, 1});
  }
  if (to == Type::I1) {
    return {fmt::format("({} & 1) != 0", value(source).operand()), false};
  }
  if (op == Op::Sext && source.type() == Type::I1) {
    return cast(type, {"-" + value(source).operand(), false});
  }
  return cast(type, op == Op::Sext || op == Op::ItofS ? as_signed(source, true) : value(source));
}

FunctionWriter::Expression FunctionWriter::compare(Condition condition, Operand left,
                                                   Operand right) {
  const Type type = left.type();
  const bool is_against_zero = right.is_immediate() && right.value() == 0;
  if (type == Type::I1 && is_against_zero) {
    return condition == Condition::Ne ? value(left) : Expression{"!" + value(left).operand()};
  }
  if (condition == Condition::OrderedNe) {
    return call_helper("differ", type, std::array{left, right});
  }
  const std::string_view symbol = comparison_symbols[to_index(condition)];
  if (symbol.empty()) {
    return {"!" + compare(negated(condition), left, right).operand()};
  }
  // C compares pointers only within one object, or with null.
  const bool is_null_test = is_against_zero && condition <= Condition::Ne;
  const auto operand = [&](Operand source) {
    if (is_signed_condition(condition)) {
      return as_signed(source, true).operand();
    }
    return (type == Type::Ptr && !is_null_test ? cast("uptr", value(source)) : value(source))
        .operand();
  };
  const std::string first = operand(left);
  return {fmt::format("{} {} {}", first, symbol, operand(right)), false};
}

}  // namespace kit::arch::csource
