// Builds every small expression of each shape, runs a pass over it, and compares what it computes
// before and after. The SSA form has no i8, so each 8-bit value is tried at both ends of a word.
#include <gtest/gtest.h>

#include <algorithm>
#include <bit>
#include <functional>
#include <limits>
#include <random>

#include "kit/opt/pass.h"
#include "kit/opt/print.h"
#include "kit/opt/verify.h"
#include "lab/conformance/unit/opt/plain_evaluator.h"

namespace kit::opt::test {

using ir::Condition;
using ir::Type;

namespace {

constexpr Op binary_ops[] = {Op::Iadd, Op::Isub, Op::Imul, Op::Sdiv, Op::Udiv,
                             Op::Srem, Op::Urem, Op::And,  Op::Or,   Op::Xor,
                             Op::Shl,  Op::ShrS, Op::ShrU, Op::Rotl, Op::Rotr};
constexpr Op unary_ops[] = {Op::Neg, Op::Not, Op::Popcount, Op::Clz, Op::Ctz, Op::Bswap};
constexpr unsigned integer_conditions = to_index(Condition::OrderedEq);

/// The function being built, whose parameters are `x` and `y`.
struct Sketch {
  Editor& editor;
  Cursor at;
  Type type;
  NodeId x;
  NodeId y;

  NodeId constant(int64_t value) const { return editor.constant(type, value); }
  NodeId as(Type to, NodeId value) const { return at.reinterpret(value, to); }
  NodeId extend(bool is_signed, Type to, Type from, NodeId value) const {
    return at.convert(is_signed ? Op::Sext : Op::Zext, to, from, as(Type::I32, value));
  }
};
using Shape = std::function<NodeId(const Sketch&)>;

/// Which samples a shape needs.
enum class Inputs : uint8_t { X, XAndY, EveryBytePair };

class Rules : public testing::TestWithParam<Type> {
 protected:
  Rules() {
    for (int byte = INT8_MIN; byte <= INT8_MAX; ++byte) {
      const uint64_t low = byte;
      singles_.insert(singles_.end(), {{low}, {low << (width() - 8)}, {low & UINT8_MAX}});
      for (int other = INT8_MIN; other <= INT8_MAX; ++other) {
        byte_pairs_.push_back({low, static_cast<uint64_t>(other)});
      }
    }
    for (const uint64_t x : edges()) {
      singles_.push_back({x});
      for (const uint64_t y : edges()) {
        pairs_.push_back({x, y});
      }
    }
    byte_pairs_.insert(byte_pairs_.end(), pairs_.begin(), pairs_.end());
  }

  static unsigned width() { return bit_width(GetParam()); }
  static int64_t lowest() { return sign_extend(uint64_t{1} << (width() - 1), width()); }

  static std::vector<int64_t> constants() {
    return {0, 1, -1, 2, 3, 8, -8, 255, width() - 8, width() - 1, width(), lowest(), ~lowest()};
  }
  static std::vector<int64_t> edges() {
    std::vector<int64_t> values = constants();
    values.insert(values.end(), {127, 128, 256, 0x7fff, 0x8000, 0xffff, INT32_MAX, INT32_MIN,
                                 UINT32_MAX, lowest() + 1, 0x0123456789abcdef, -0x7654321fedcba98});
    return values;
  }

  std::span<const Sample> samples(Inputs inputs) const {
    return inputs == Inputs::X ? singles_ : inputs == Inputs::XAndY ? pairs_ : byte_pairs_;
  }

  void check(Inputs inputs, const Shape& shape) { check("number-values", samples(inputs), shape); }

  void check(std::string_view pass, std::span<const Sample> tried, const Shape& shape) {
    Function function;
    Editor editor(function);
    const Cursor at(editor, editor.add_block(), {});
    const Type type = GetParam();
    const NodeId x = at.add({.op = Op::Parameter, .type = type}, {});
    const NodeId y = at.add({.op = Op::Parameter, .type = type, .reference = 1}, {});
    const NodeId result = shape({editor, at, type, x, y});
    at.add({.op = Op::Return}, {result});
    function.descriptor = {symbol_, tape_.module.intern_signature({{editor[result].type}})};
    const Function before = function;
    if (HasFailure() || !find_pass(pass).run(editor, context_)) {
      return;
    }
    ++rewrites_;
    editor.settle();
    ASSERT_EQ(find_malformation(function, tape_.module), "") << print(before, tape_.module);
    const std::vector<Answer> expected = evaluate(before, tried);
    const std::vector<Answer> actual = evaluate(function, tried);
    for (size_t index = 0; index < tried.size(); ++index) {
      if (expected[index].bits != actual[index].bits ||
          expected[index].is_at_edge != actual[index].is_at_edge) {
        FAIL() << "for " << tried[index].x << ", " << tried[index].y << "\n"
               << print(before, tape_.module) << "became\n"
               << print(function, tape_.module);
      }
    }
  }

  void TearDown() override { EXPECT_GT(rewrites_, 0U); }

 private:
  static ir::Tape make_tape() {
    ir::Tape tape{ir::Module(abi::host_target().triple)};
    tape.module.intern_symbol("f", ir::SymbolKind::Function);
    return tape;
  }

  ir::Tape tape_ = make_tape();
  ir::SymbolId symbol_ = tape_.module.find_symbol("f");
  ir::Recorder sink_{tape_};
  Options options_;
  Program program_{tape_, false};
  Context context_{tape_.module, abi::find_target("x86_64-linux-gnu"), options_, program_, sink_};
  std::vector<Sample> singles_;
  std::vector<Sample> pairs_;
  std::vector<Sample> byte_pairs_;
  size_t rewrites_ = 0;
};

TEST_P(Rules, FoldEveryOpOnEdgeOperands) {
  const Sample none;
  for (const int64_t a : edges()) {
    for (const Op op : unary_ops) {
      check("simplify", {&none, 1}, [&](const Sketch& s) { return s.at.unary(op, s.constant(a)); });
    }
    for (const int64_t b : edges()) {
      for (unsigned op = to_index(Op::Iadd); op <= to_index(Op::Rotr); ++op) {
        check("simplify", {&none, 1}, [&](const Sketch& s) {
          return s.at.with_constant(static_cast<Op>(op), s.constant(a), b);
        });
      }
      for (unsigned condition = 0; condition < integer_conditions; ++condition) {
        check("simplify", {&none, 1}, [&](const Sketch& s) {
          return s.at.compare(static_cast<Condition>(condition), s.constant(a), s.constant(b));
        });
      }
    }
  }
}

TEST_P(Rules, KeepTwoOpsWithConstants) {
  for (const Op inner : binary_ops) {
    for (const Op outer : binary_ops) {
      for (const int64_t a : constants()) {
        for (const int64_t b : constants()) {
          check(Inputs::X, [&](const Sketch& s) {
            return s.at.with_constant(outer, s.at.with_constant(inner, s.x, a), b);
          });
        }
        check(Inputs::X, [&](const Sketch& s) {
          return s.at.with_constant(outer, s.at.binary(inner, s.constant(a), s.x), 3);
        });
        check(Inputs::X, [&](const Sketch& s) {
          return s.at.binary(outer, s.constant(a), s.at.with_constant(inner, s.x, 3));
        });
      }
    }
  }
}

TEST_P(Rules, KeepTwoOpsOfTwoVariables) {
  for (const Op outer : binary_ops) {
    for (const bool is_swapped : {false, true}) {
      const auto apply = [&](const Sketch& s, NodeId first, NodeId second) {
        return s.at.binary(outer, is_swapped ? second : first, is_swapped ? first : second);
      };
      check(Inputs::X, [&](const Sketch& s) { return apply(s, s.x, s.x); });
      for (const Op inner : unary_ops) {
        check(Inputs::EveryBytePair,
              [&](const Sketch& s) { return apply(s, s.at.unary(inner, s.x), s.y); });
        check(Inputs::X,
              [&](const Sketch& s) { return apply(s, s.at.unary(inner, s.x), s.constant(5)); });
        check(Inputs::X,
              [&](const Sketch& s) { return s.at.unary(inner, s.at.unary(inner, s.x)); });
        check(Inputs::EveryBytePair,
              [&](const Sketch& s) { return s.at.unary(inner, apply(s, s.x, s.y)); });
      }
      for (const Op inner : binary_ops) {
        check(Inputs::EveryBytePair,
              [&](const Sketch& s) { return apply(s, s.at.binary(inner, s.x, s.y), s.x); });
        check(Inputs::EveryBytePair,
              [&](const Sketch& s) { return apply(s, s.at.binary(inner, s.x, s.y), s.y); });
        check(Inputs::EveryBytePair, [&](const Sketch& s) {
          return apply(s, s.at.binary(inner, s.x, s.y), s.at.with_constant(inner, s.x, 5));
        });
        for (const int64_t a : constants()) {
          check(Inputs::XAndY,
                [&](const Sketch& s) { return apply(s, s.at.with_constant(inner, s.x, a), s.y); });
        }
      }
    }
  }
}

TEST_P(Rules, KeepTwoBoundsOnOneValue) {
  const int64_t bounds[] = {0, -1, 9, lowest(), ~lowest()};
  for (const Op logic : {Op::And, Op::Or}) {
    for (unsigned pair = 0; pair < integer_conditions * integer_conditions; ++pair) {
      const auto first = static_cast<Condition>(pair / integer_conditions);
      const auto second = static_cast<Condition>(pair % integer_conditions);
      for (const int64_t a : bounds) {
        for (const int64_t b : bounds) {
          check(Inputs::X, [&](const Sketch& s) {
            const NodeId shifted = s.at.with_constant(Op::Iadd, s.x, pair % 3);
            return s.at.binary(logic, s.at.compare(first, s.x, s.constant(a)),
                               s.at.compare(second, shifted, s.constant(b)));
          });
        }
      }
    }
  }
}

TEST_P(Rules, KeepRotations) {
  for (const Op merge : {Op::Or, Op::Xor, Op::Iadd}) {
    for (const auto& [first, second] :
         {std::pair(Op::Shl, Op::ShrU), {Op::ShrU, Op::Shl}, {Op::Shl, Op::ShrS}}) {
      for (const int64_t a : constants()) {
        for (const int64_t b : constants()) {
          check(Inputs::X, [&, first = first, second = second](const Sketch& s) {
            return s.at.binary(merge, s.at.with_constant(first, s.x, a),
                               s.at.with_constant(second, s.x, b));
          });
        }
        check(Inputs::EveryBytePair, [&, first = first, second = second](const Sketch& s) {
          const NodeId rest = s.at.binary(Op::Isub, s.constant(a), s.y);
          return s.at.binary(merge, s.at.binary(first, s.x, s.y), s.at.binary(second, s.x, rest));
        });
      }
    }
  }
}

TEST_P(Rules, KeepComparisons) {
  for (unsigned number = 0; number < integer_conditions; ++number) {
    const auto condition = static_cast<Condition>(number);
    for (const int64_t bound : constants()) {
      const auto test = [&](const Sketch& s, NodeId value) {
        return s.at.compare(condition, value, s.editor.constant(s.editor[value].type, bound));
      };
      check(Inputs::X,
            [&](const Sketch& s) { return s.at.compare(condition, s.constant(bound), s.x); });
      check(Inputs::X, [&](const Sketch& s) { return test(s, s.at.unary(Op::Neg, s.x)); });
      check(Inputs::XAndY,
            [&](const Sketch& s) { return test(s, s.at.compare(Condition::LtU, s.x, s.y)); });
      for (const Op op : binary_ops) {
        check(Inputs::XAndY, [&](const Sketch& s) { return test(s, s.at.binary(op, s.x, s.y)); });
        for (const int64_t a : constants()) {
          check(Inputs::X,
                [&](const Sketch& s) { return test(s, s.at.with_constant(op, s.x, a)); });
        }
      }
      for (const int64_t a : constants()) {
        check(Inputs::XAndY, [&](const Sketch& s) {
          return test(s, s.at.select(Condition::GtS, s.x, s.y, s.constant(a), s.constant(0)));
        });
      }
    }
    check(Inputs::EveryBytePair, [&](const Sketch& s) {
      return s.at.select(condition, s.x, s.y, s.x, s.at.with_constant(Op::Iadd, s.x, 1));
    });
    check(Inputs::EveryBytePair, [&](const Sketch& s) {
      return s.at.with_constant(Op::Xor, s.at.compare(condition, s.x, s.y), 1);
    });
  }
}

/// Makes a random expression whose parts are often shared and often change width.
class RandomShape {
 public:
  RandomShape(const Sketch& sketch, std::mt19937& random, std::span<const int64_t> constants)
      : s_(sketch), random_(random), constants_(constants), values_{sketch.x, sketch.y} {}

  NodeId make() {
    for (unsigned count = 2 + random_() % 5; count > 0; --count) {
      values_.push_back(step(values_.back()));
    }
    return values_.back();
  }

 private:
  template <typename Range>
  auto pick(const Range& range) {
    return range[random_() % std::size(range)];
  }

  NodeId other(Type type) {
    return random_() % 2 == 0 ? s_.editor.constant(type, pick(constants_))
                              : s_.as(type, pick(values_));
  }

  NodeId step(NodeId last) {
    constexpr Type narrow_types[] = {Type::I8, Type::I16, Type::I32};
    constexpr Op common_ops[] = {Op::And, Op::Or, Op::Shl, Op::ShrU, Op::Iadd};
    const Type type = s_.editor[last].type;
    const auto condition = static_cast<Condition>(random_() % integer_conditions);
    const Type from = pick(narrow_types);
    const Type to = from == Type::I32 || random_() % 2 == 0 ? Type::I64 : Type::I32;
    const bool is_signed = random_() % 2 == 0;
    switch (random_() % 10) {
      case 0:
        return s_.at.unary(pick(unary_ops), last);
      case 1:
        return s_.at.compare(condition, last, other(type));
      case 2:
        return s_.at.select(condition, last, other(type), other(to), other(to));
      case 3:
      case 4:
        return s_.extend(is_signed, to, from, last);
      case 5:
        return s_.at.compare(condition, s_.extend(is_signed, to, from, last),
                             s_.extend(is_signed, to, from, pick(values_)));
      case 6:
        return s_.as(Type::I32, s_.at.binary(pick(binary_ops), last, other(type)));
      case 7:
        return s_.at.binary(pick(binary_ops), other(type), last);
      default:
        return s_.at.binary(pick(common_ops), last, other(type));
    }
  }

  const Sketch& s_;
  std::mt19937& random_;
  std::span<const int64_t> constants_;
  std::vector<NodeId> values_;
};

TEST_P(Rules, KeepRandomExpressionsOfMixedWidths) {
  std::mt19937 random(width());
  std::vector<int64_t> choices = edges();
  choices.insert(choices.end(), {16, 24, 32, 48, 56});
  for (int count = 0; count < 12000; ++count) {
    check(Inputs::XAndY, [&](const Sketch& s) { return RandomShape(s, random, choices).make(); });
  }
}

TEST_P(Rules, DivideAndMultiplyByConstantsExactly) {
  std::vector<int64_t> divisors = edges();
  std::mt19937_64 random(width());
  for (int64_t small = -130; small <= 260; ++small) {
    divisors.insert(divisors.end(), {small, static_cast<int64_t>(random()) >> (small & 63)});
  }
  for (unsigned bit = 0; bit < width(); ++bit) {
    const uint64_t power = uint64_t{1} << bit;
    divisors.insert(divisors.end(), {int64_t(power), int64_t(power - 1), int64_t(power + 1)});
  }
  for (const int64_t divisor : divisors) {
    // A reciprocal that is slightly off shows first next to the largest multiples.
    std::vector<Sample> tried(samples(Inputs::X).begin(), samples(Inputs::X).end());
    const uint64_t mask = low_bits_mask(width());
    for (const uint64_t size : {divisor & mask, -static_cast<uint64_t>(divisor) & mask}) {
      for (const uint64_t top : {mask, mask / 2}) {
        const uint64_t multiple = size == 0 ? top : top - top % size;
        tried.insert(tried.end(), {{multiple}, {multiple - 1}, {-multiple}, {1 - multiple}, {top}});
      }
    }
    for (const Op op : {Op::Sdiv, Op::Udiv, Op::Srem, Op::Urem, Op::Imul}) {
      check("reduce-strength", tried,
            [&](const Sketch& s) { return s.at.with_constant(op, s.x, divisor); });
    }
  }
}

TEST_P(Rules, ShareOneDivisionBetweenQuotientAndRemainder) {
  for (const Op first : {Op::Sdiv, Op::Udiv, Op::Srem, Op::Urem}) {
    for (const Op second : {Op::Sdiv, Op::Udiv, Op::Srem, Op::Urem}) {
      check("reduce-strength", samples(Inputs::EveryBytePair), [&](const Sketch& s) {
        const NodeId one = s.at.binary(first, s.x, s.y);
        return s.at.binary(Op::Isub, one,
                           s.at.with_constant(Op::Rotl, s.at.binary(second, s.x, s.y), 9));
      });
    }
  }
}

template <typename Float, typename Bits>
std::vector<int64_t> float_edges() {
  using Limits = std::numeric_limits<Float>;
  const Float values[] = {0,
                          1,
                          2,
                          3,
                          0.5,
                          0x1p31,
                          0x1p32,
                          0x1p63,
                          0x1p64,
                          Limits::min(),
                          1 / Limits::min(),
                          2 / Limits::min(),
                          Limits::denorm_min(),
                          Limits::max(),
                          Limits::infinity(),
                          Limits::quiet_NaN(),
                          Limits::signaling_NaN()};
  std::vector<int64_t> bits;
  for (const Float value : values) {
    bits.insert(bits.end(),
                {int64_t(std::bit_cast<Bits>(value)), int64_t(std::bit_cast<Bits>(-value))});
  }
  return bits;
}

TEST_P(Rules, KeepFloatsExact) {
  const bool is_single = GetParam() == Type::I32;
  const Type type = is_single ? Type::F32 : Type::F64;
  const Type other_type = is_single ? Type::F64 : Type::F32;
  const std::vector<int64_t> values =
      is_single ? float_edges<float, uint32_t>() : float_edges<double, uint64_t>();
  std::vector<Sample> tried;
  std::ranges::transform(values, std::back_inserter(tried),
                         [](uint64_t bits) { return Sample{bits}; });
  const auto check_float = [&](const Shape& shape) { check("simplify", tried, shape); };
  for (const int64_t a : values) {
    const auto constant = [&](const Sketch& s) { return s.editor.constant(type, a); };
    for (const Op op : {Op::Fadd, Op::Fsub, Op::Fmul, Op::Fdiv}) {
      check_float([&](const Sketch& s) { return s.at.with_constant(op, s.as(type, s.x), a); });
      for (const int64_t b : values) {
        check_float([&](const Sketch& s) { return s.at.with_constant(op, constant(s), b); });
      }
    }
    for (const Op op : {Op::Fneg, Op::Fabs, Op::Fsqrt}) {
      check_float([&](const Sketch& s) { return s.at.unary(op, constant(s)); });
      check_float(
          [&](const Sketch& s) { return s.at.unary(op, s.at.unary(Op::Fneg, s.as(type, s.x))); });
    }
    for (const Type integer : {Type::I32, Type::I64}) {
      for (const Op op : {Op::FtoiS, Op::FtoiU}) {
        check_float([&](const Sketch& s) { return s.at.convert(op, integer, type, constant(s)); });
      }
      for (const Op op : {Op::ItofS, Op::ItofU}) {
        check_float([&](const Sketch& s) {
          return s.at.convert(op, type, integer, s.editor.constant(integer, a));
        });
      }
    }
    check_float([&](const Sketch& s) {
      return s.at.convert(is_single ? Op::Fext : Op::Ftrunc, other_type, type, constant(s));
    });
    for (const Condition condition :
         {Condition::OrderedEq, Condition::OrderedLt, Condition::UnorderedGt, Condition::OrderedGt,
          Condition::UnorderedLt}) {
      check_float([&](const Sketch& s) {
        return s.at.with_constant(Op::Xor, s.at.compare(condition, constant(s), s.as(type, s.x)),
                                  1);
      });
      for (const int64_t b : values) {
        check_float([&](const Sketch& s) {
          return s.at.compare(condition, constant(s), s.editor.constant(type, b));
        });
      }
    }
  }
}

INSTANTIATE_TEST_SUITE_P(Widths, Rules, testing::Values(Type::I32, Type::I64),
                         [](const auto& test) { return std::string(spelling(test.param)); });

}  // namespace

}  // namespace kit::opt::test
