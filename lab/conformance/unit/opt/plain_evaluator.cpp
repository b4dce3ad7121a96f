#include "lab/conformance/unit/opt/plain_evaluator.h"

#include <array>
#include <bit>
#include <cmath>
#include <limits>
#include <type_traits>

namespace kit::opt::test {

using ir::Condition;
using ir::Type;

namespace {

using Operands = std::array<uint64_t, 4>;

constexpr Answer edge{0, true};

double as_double(Type type, uint64_t bits) {
  return type == Type::F32 ? std::bit_cast<float>(static_cast<uint32_t>(bits))
                           : std::bit_cast<double>(bits);
}

template <typename Float>
Answer from_float(Float value) {
  using Bits = std::conditional_t<sizeof(Float) == 4, uint32_t, uint64_t>;
  return {std::bit_cast<Bits>(std::isnan(value) ? std::numeric_limits<Float>::quiet_NaN() : value)};
}

bool holds(Condition condition, Type type, uint64_t a, uint64_t b) {
  const int64_t signed_a = sign_extend(a, bit_width(type));
  const int64_t signed_b = sign_extend(b, bit_width(type));
  const double x = as_double(type, a);
  const double y = as_double(type, b);
  const bool answers[] = {a == b,
                          a != b,
                          signed_a<signed_b, signed_a >= signed_b, signed_a>
                              signed_b,
                          signed_a <= signed_b,
                          a<b, a >= b, a>
                              b,
                          a <= b,
                          x == y,
                          x != y,
                          x < y || x > y,
                          !(x < y || x > y),
                          x<y, !(x < y), x <= y, !(x <= y), x>
                              y,
                          !(x > y),
                          x >= y,
                          !(x >= y)};
  return answers[to_index(condition)];
}

template <typename Unsigned, typename Signed = std::make_signed_t<Unsigned>>
Answer divide(Op op, Unsigned a, Unsigned b) {
  const auto signed_a = static_cast<Signed>(a);
  const auto signed_b = static_cast<Signed>(b);
  if (b == 0) {
    return edge;
  }
  if (op == Op::Udiv || op == Op::Urem) {
    return {op == Op::Udiv ? a / b : a % b};
  }
  if (signed_a == std::numeric_limits<Signed>::min() && signed_b == -1) {
    return edge;
  }
  return {static_cast<Unsigned>(op == Op::Sdiv ? signed_a / signed_b : signed_a % signed_b)};
}

template <typename Unsigned, typename Signed = std::make_signed_t<Unsigned>>
Answer integer_op(Op op, Unsigned a, Unsigned b) {
  constexpr int width = std::numeric_limits<Unsigned>::digits;
  const auto count = static_cast<int>(b % width);
  const auto wrap = [](auto value) { return Answer{static_cast<Unsigned>(value)}; };
  switch (op) {
    case Op::Iadd:
      return wrap(a + b);
    case Op::Isub:
      return wrap(a - b);
    case Op::Imul:
      return wrap(a * b);
    case Op::Smulh:
      return wrap((Int128{static_cast<Signed>(a)} * static_cast<Signed>(b)) >> width);
    case Op::Umulh:
      return wrap((UInt128{a} * b) >> width);
    case Op::And:
      return wrap(a & b);
    case Op::Or:
      return wrap(a | b);
    case Op::Xor:
      return wrap(a ^ b);
    case Op::Shl:
      return wrap(a << count);
    case Op::ShrS:
      return wrap(static_cast<Signed>(a) >> count);
    case Op::ShrU:
      return wrap(a >> count);
    case Op::Rotl:
      return wrap(std::rotl(a, count));
    case Op::Rotr:
      return wrap(std::rotr(a, count));
    case Op::Neg:
      return wrap(0 - a);
    case Op::Not:
      return wrap(~a);
    case Op::Popcount:
      return wrap(std::popcount(a));
    case Op::Clz:
      return wrap(std::countl_zero(a));
    case Op::Ctz:
      return wrap(std::countr_zero(a));
    case Op::Bswap:
      return wrap(width == 32 ? __builtin_bswap32(a) : __builtin_bswap64(a));
    default:
      return divide(op, a, b);
  }
}

template <typename Float, typename Bits>
Answer float_op(Op op, Bits a_bits, Bits b_bits) {
  constexpr Bits sign = Bits{1} << (std::numeric_limits<Bits>::digits - 1);
  const auto a = std::bit_cast<Float>(a_bits);
  const auto b = std::bit_cast<Float>(b_bits);
  switch (op) {
    case Op::Fadd:
      return from_float(a + b);
    case Op::Fsub:
      return from_float(a - b);
    case Op::Fmul:
      return from_float(a * b);
    case Op::Fdiv:
      return from_float(a / b);
    case Op::Fneg:
      return {a_bits ^ sign};
    case Op::Fabs:
      return {a_bits & ~sign};
    default:
      return from_float(std::sqrt(a));
  }
}

Answer conversion(const Node& node, uint64_t a) {
  const unsigned from = bit_width(node.operand_type);
  const auto rounded = [&](auto value) {
    return node.type == Type::F32 ? from_float(static_cast<float>(value))
                                  : from_float(static_cast<double>(value));
  };
  const double whole = std::trunc(as_double(node.operand_type, a));
  const double span = std::ldexp(1.0, static_cast<int>(bit_width(node.type)));
  switch (node.op) {
    case Op::Sext:
      return {static_cast<uint64_t>(sign_extend(a, from))};
    case Op::ItofS:
      return rounded(sign_extend(a, from));
    case Op::ItofU:
      return rounded(a);
    case Op::FtoiS:
      return whole >= -span / 2 && whole < span / 2
                 ? Answer{static_cast<uint64_t>(static_cast<int64_t>(whole))}
                 : edge;
    case Op::FtoiU:
      return whole >= 0 && whole < span ? Answer{static_cast<uint64_t>(whole)} : edge;
    case Op::Fext:
    case Op::Ftrunc:
      return rounded(as_double(node.operand_type, a));
    default:
      return {a & low_bits_mask(from)};
  }
}

Answer apply(const Node& node, const Operands& operands) {
  const auto [a, b, if_true, if_false] = operands;
  if (node.op == Op::Cmp || node.op == Op::Select) {
    const bool answer = holds(node.condition(), node.operand_type, a, b);
    return {node.op == Op::Cmp ? uint64_t{answer} : answer ? if_true : if_false};
  }
  if (node.op >= Op::Sext) {
    return conversion(node, a);
  }
  switch (node.type) {
    case Type::I32:
      return integer_op<uint32_t>(node.op, a, b);
    case Type::I64:
      return integer_op<uint64_t>(node.op, a, b);
    case Type::F32:
      return float_op<float, uint32_t>(node.op, a, b);
    default:
      return float_op<double, uint64_t>(node.op, a, b);
  }
}

Answer run(const Function& function, Sample sample, IdVector<NodeId, uint64_t>& values) {
  for (const NodeId id : function.nodes_in(function.entry())) {
    const Node& node = function.nodes[id];
    Operands operands{};
    uint64_t* next = operands.data();
    for (const NodeId operand : function.operands(node)) {
      const Node& source = function.nodes[operand];
      *next++ = (source.op == Op::Constant ? source.immediate : values[operand]) &
                low_bits_mask(bit_width(source.type));
    }
    if (node.op == Op::Return) {
      return {operands[0]};
    }
    const Answer answer = node.op == Op::Parameter
                              ? Answer{node.reference == 0 ? sample.x : sample.y}
                              : apply(node, operands);
    if (answer.is_at_edge) {
      break;
    }
    values[id] = answer.bits;
  }
  return edge;
}

}  // namespace

std::vector<Answer> evaluate(const Function& function, std::span<const Sample> samples) {
  IdVector<NodeId, uint64_t> values(function.nodes.limit(), 0);
  std::vector<Answer> answers;
  answers.reserve(samples.size());
  for (const Sample sample : samples) {
    answers.push_back(run(function, sample, values));
  }
  return answers;
}

}  // namespace kit::opt::test
