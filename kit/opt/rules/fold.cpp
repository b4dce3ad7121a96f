#include "kit/opt/rules/fold.h"

#include <bit>
#include <cmath>

#include "kit/opt/rules/comparison.h"
#include "kit/support/soft_float.h"

namespace kit::opt {

using ir::Type;

namespace {

FloatFormat format_of(Type type) {
  return type == Type::F32 ? FloatFormat::F32 : FloatFormat::F64;
}

SoftFloat as_float(Type type, int64_t bits) {
  return {format_of(type), static_cast<uint64_t>(bits)};
}

std::optional<uint64_t> unless_nan(SoftFloat value) {
  return value.is_nan() ? std::nullopt : std::optional(static_cast<uint64_t>(value.bits()));
}

std::optional<uint64_t> fold_division(Op op, unsigned width, int64_t dividend, int64_t divisor) {
  const uint64_t mask = low_bits_mask(width);
  if (divisor == 0) {
    return std::nullopt;
  }
  if (op == Op::Udiv || op == Op::Urem) {
    return op == Op::Udiv ? (dividend & mask) / (divisor & mask)
                          : (dividend & mask) % (divisor & mask);
  }
  if (divisor == -1 && dividend == sign_extend(uint64_t{1} << (width - 1), width)) {
    return std::nullopt;
  }
  return op == Op::Sdiv ? dividend / divisor : dividend % divisor;
}

std::optional<uint64_t> fold_integer(Op op, unsigned width, int64_t signed_a, int64_t signed_b) {
  const uint64_t a = signed_a & low_bits_mask(width);
  const uint64_t b = signed_b & low_bits_mask(width);
  const unsigned count = b % width;
  const unsigned opposite_count = (width - count) % width;
  switch (op) {
    case Op::Iadd:
      return a + b;
    case Op::Isub:
      return a - b;
    case Op::Imul:
      return a * b;
    case Op::Smulh:
      return static_cast<uint64_t>(Int128{signed_a} * signed_b >> width);
    case Op::Umulh:
      return static_cast<uint64_t>(UInt128{a} * b >> width);
    case Op::And:
      return a & b;
    case Op::Or:
      return a | b;
    case Op::Xor:
      return a ^ b;
    case Op::Shl:
      return a << count;
    case Op::ShrS:
      return signed_a >> count;
    case Op::ShrU:
      return a >> count;
    case Op::Rotl:
      return a << count | a >> opposite_count;
    case Op::Rotr:
      return a >> count | a << opposite_count;
    case Op::Neg:
      return -a;
    case Op::Not:
      return ~a;
    case Op::Popcount:
      return std::popcount(a);
    case Op::Clz:
      return width - std::bit_width(a);
    case Op::Ctz:
      return a == 0 ? width : std::countr_zero(a);
    case Op::Bswap:
      return __builtin_bswap64(a) >> (64 - width);
    default:
      return fold_division(op, width, signed_a, signed_b);
  }
}

std::optional<uint64_t> fold_float(Op op, SoftFloat a, SoftFloat b) {
  switch (op) {
    case Op::Fadd:
      return unless_nan(a + b);
    case Op::Fsub:
      return unless_nan(a - b);
    case Op::Fmul:
      return unless_nan(a * b);
    case Op::Fdiv:
      return unless_nan(a / b);
    case Op::Fneg:
      return static_cast<uint64_t>(a.negated().bits());
    case Op::Fabs:
      return static_cast<uint64_t>(a.with_sign(false).bits());
    default: {
      // The host's root is correctly rounded, and rounding it again to f32 does no harm.
      const auto wide = static_cast<uint64_t>(a.converted(FloatFormat::F64).bits());
      const auto root = std::bit_cast<uint64_t>(std::sqrt(std::bit_cast<double>(wide)));
      return unless_nan(SoftFloat(FloatFormat::F64, root).converted(a.format()));
    }
  }
}

std::optional<uint64_t> fold_float_to_integer(bool is_signed, unsigned width, SoftFloat value) {
  const Int128 whole = value.to_signed(bit_width(Type::I128));
  const Int128 lowest = is_signed ? -(Int128{1} << (width - 1)) : 0;
  if (value.is_nan() || whole < lowest || whole >= lowest + (Int128{1} << width)) {
    return std::nullopt;
  }
  return static_cast<uint64_t>(whole);
}

std::optional<uint64_t> fold_conversion(const Node& node, int64_t source) {
  const unsigned source_width = bit_width(node.operand_type);
  const uint64_t unsigned_source = source & low_bits_mask(source_width);
  switch (node.op) {
    case Op::Sext:
      return sign_extend(source, source_width);
    case Op::ItofS:
      return unless_nan(SoftFloat::from_signed(format_of(node.type), source));
    case Op::ItofU:
      return unless_nan(SoftFloat::from_unsigned(format_of(node.type), unsigned_source));
    case Op::FtoiS:
    case Op::FtoiU:
      return fold_float_to_integer(node.op == Op::FtoiS, bit_width(node.type),
                                   as_float(node.operand_type, source));
    case Op::Fext:
    case Op::Ftrunc:
      return unless_nan(as_float(node.operand_type, source).converted(format_of(node.type)));
    default:
      return unsigned_source;
  }
}

}  // namespace

bool fold_condition(ir::Condition condition, Type type, int64_t left, int64_t right) {
  Outcomes actual = outcome::equal;
  if (ir::is_float(type)) {
    const std::partial_ordering order = compare(as_float(type, left), as_float(type, right));
    if (!std::is_eq(order)) {
      actual = std::is_lt(order) ? outcome::less : outcome::greater;
      actual = order == std::partial_ordering::unordered ? outcome::unordered : actual;
    }
  } else if (left != right) {
    // Sign extension keeps the unsigned order.
    const bool below = static_cast<uint64_t>(left) < static_cast<uint64_t>(right);
    actual = left < right ? (below ? outcome::less_below : outcome::less_above)
                          : (below ? outcome::greater_below : outcome::greater_above);
  }
  return (outcomes_of(condition) & actual) != 0;
}

std::optional<int64_t> fold(const Node& node, std::span<const int64_t> operands) {
  const int64_t a = operands[0];
  const int64_t b = operands.size() > 1 ? operands[1] : 0;
  if (node.op == Op::Cmp || node.op == Op::Select) {
    const bool holds = fold_condition(node.condition(), node.operand_type, a, b);
    return node.op == Op::Cmp ? int64_t{holds} : operands[holds ? 2 : 3];
  }
  std::optional<uint64_t> bits;
  if (node.op >= Op::Sext) {
    bits = fold_conversion(node, a);
  } else if (ir::is_float(node.type)) {
    bits = fold_float(node.op, as_float(node.type, a), as_float(node.type, b));
  } else {
    bits = fold_integer(node.op, bit_width(node.type), a, b);
  }
  return bits ? std::optional(constant_bits(node.type, static_cast<int64_t>(*bits))) : std::nullopt;
}

size_t fold_terminator(const Function& function, const Node& node,
                       std::span<const int64_t> operands) {
  if (node.op == Op::Branch) {
    return fold_condition(node.condition(), node.operand_type, operands[0], operands[1]) ? 0 : 1;
  }
  const std::vector<uint32_t>& table = function.jump_tables[node.reference];
  return static_cast<uint64_t>(operands[0]) < table.size() ? table[operands[0]] : 0;
}

}  // namespace kit::opt
