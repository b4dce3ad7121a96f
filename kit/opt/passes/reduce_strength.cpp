// For native code: division by a constant becomes multiplication, multiplication by a simple
// constant becomes shifts, and a quotient and a remainder of the same operands share one division.
#include <bit>
#include <vector>

#include "kit/opt/passes/passes.h"

namespace kit::opt {

using ir::Type;

namespace {

constexpr size_t most_remembered_divisions = 8;

/// `x / divisor` is `x * multiplier >> shift`, in exact arithmetic.
struct Reciprocal {
  UInt128 multiplier = 0;
  unsigned shift = 0;
};

/// The one with the least shift, of at least `width`, that is right for every `x` up to
/// `2^precision` (Granlund and Montgomery). `divisor` is below `2^(width - 1)`, and no power of
/// two.
Reciprocal find_reciprocal(uint64_t divisor, unsigned width, unsigned precision) {
  for (unsigned shift = width;; ++shift) {
    const UInt128 power = UInt128{1} << shift;
    const UInt128 multiplier = power / divisor + 1;
    if (multiplier * divisor - power <= power >> precision) {
      return {multiplier, shift};
    }
  }
}

class StrengthReducer {
 public:
  explicit StrengthReducer(Editor& editor) : editor_(editor) {}

  bool run() {
    bool changed = false;
    for (const BlockId block : editor_.blocks()) {
      divisions_.clear();
      for (const NodeId id : editor_.nodes_in(block)) {
        const Op op = editor_[id].op;
        if (op != Op::Imul && !is_division(op)) {
          continue;
        }
        position_ = id;
        const NodeId result = op == Op::Imul ? reduce_product(id) : reduce_division(id);
        if (result != NodeId::None) {
          editor_.replace(id, result);
          changed = true;
        }
      }
    }
    return changed;
  }

 private:
  /// One that this block has made. A remainder that is still a division has no quotient yet.
  struct Division {
    bool is_signed = false;
    NodeId dividend = NodeId::None;
    NodeId divisor = NodeId::None;
    NodeId quotient = NodeId::None;
    NodeId remainder = NodeId::None;
  };

  Cursor cursor() { return {editor_, position_}; }
  NodeId shift(Op op, NodeId value, unsigned count) {
    return count == 0 ? value : cursor().with_constant(op, value, count);
  }

  /// Only where that takes two steps that are each faster than a third of a multiplication.
  NodeId multiply_by_shifts(NodeId value, int64_t factor) {
    constexpr uint64_t largest_scaled_sum = 9;
    if (factor <= 0) {
      return NodeId::None;
    }
    const unsigned zeros = std::countr_zero(static_cast<uint64_t>(factor));
    const uint64_t odd = static_cast<uint64_t>(factor) >> zeros;
    if (odd == 1) {
      return shift(Op::Shl, value, zeros);
    }
    if (std::has_single_bit(odd - 1) && (zeros == 0 || odd <= largest_scaled_sum)) {
      const NodeId scaled = shift(Op::Shl, value, std::countr_zero(odd - 1));
      return shift(Op::Shl, cursor().binary(Op::Iadd, value, scaled), zeros);
    }
    if (std::has_single_bit(odd + 1) && zeros == 0) {
      return cursor().binary(Op::Isub, shift(Op::Shl, value, std::countr_zero(odd + 1)), value);
    }
    return NodeId::None;
  }

  NodeId reduce_product(NodeId id) {
    const int64_t factor = editor_.constant_value(editor_.operand(id, 1)).value_or(0);
    return multiply_by_shifts(editor_.operand(id, 0), factor);
  }

  /// `value * multiplier >> count`, for an i32 whose product fits an i64.
  NodeId scale_in_i64(NodeId value, bool is_signed, UInt128 multiplier, unsigned count) {
    NodeId wide = cursor().convert(is_signed ? Op::Sext : Op::Zext, Type::I64, Type::I32, value);
    wide = cursor().with_constant(Op::Imul, wide, static_cast<int64_t>(multiplier));
    wide = shift(is_signed ? Op::ShrS : Op::ShrU, wide, count);
    return cursor().convert(Op::Trunc, Type::I32, Type::I64, wide);
  }

  NodeId scale_unsigned(NodeId value, UInt128 multiplier, unsigned count) {
    if (editor_[value].type == Type::I32) {
      return scale_in_i64(value, false, multiplier, count);
    }
    const NodeId high = cursor().with_constant(Op::Umulh, value, static_cast<int64_t>(multiplier));
    return shift(Op::ShrU, high, count - bit_width(Type::I64));
  }

  NodeId divide_unsigned(NodeId dividend, uint64_t divisor) {
    const Type type = editor_[dividend].type;
    const unsigned width = bit_width(type);
    if (std::has_single_bit(divisor)) {
      return shift(Op::ShrU, dividend, std::countr_zero(divisor));
    }
    if (!fits_unsigned(divisor, width - 1)) {
      const NodeId bound = editor_.constant(type, static_cast<int64_t>(divisor));
      return cursor().reinterpret(cursor().compare(ir::Condition::GeU, dividend, bound), type);
    }
    const Reciprocal whole = find_reciprocal(divisor, width, width);
    if (whole.multiplier >> width == 0) {
      return scale_unsigned(dividend, whole.multiplier, whole.shift);
    }
    if (const unsigned zeros = std::countr_zero(divisor); zeros != 0) {
      const Reciprocal odd = find_reciprocal(divisor >> zeros, width, width - zeros);
      return scale_unsigned(shift(Op::ShrU, dividend, zeros), odd.multiplier, odd.shift);
    }
    // The multiplier has one bit too many: add the dividend for it, halving so as not to overflow.
    const NodeId high = scale_unsigned(dividend, whole.multiplier & low_bits_mask(width), width);
    const NodeId half = shift(Op::ShrU, cursor().binary(Op::Isub, dividend, high), 1);
    return shift(Op::ShrU, cursor().binary(Op::Iadd, half, high), whole.shift - width - 1);
  }

  /// `divisor` is from 2 to `2^(width - 1)`.
  NodeId divide_signed(NodeId dividend, uint64_t divisor) {
    const unsigned width = bit_width(editor_[dividend].type);
    if (std::has_single_bit(divisor)) {
      // A negative dividend is raised by `divisor - 1`, to round toward zero.
      const unsigned count = std::countr_zero(divisor);
      const NodeId sign = count == 1 ? dividend : shift(Op::ShrS, dividend, width - 1);
      const NodeId bias = shift(Op::ShrU, sign, width - count);
      return shift(Op::ShrS, cursor().binary(Op::Iadd, dividend, bias), count);
    }
    const auto [multiplier, count] = find_reciprocal(divisor, width, width - 1);
    NodeId floor = NodeId::None;
    if (editor_[dividend].type == Type::I32) {
      floor = scale_in_i64(dividend, true, multiplier, count);
    } else {
      floor = cursor().with_constant(Op::Smulh, dividend, static_cast<int64_t>(multiplier));
      if (static_cast<int64_t>(multiplier) < 0) {
        floor = cursor().binary(Op::Iadd, floor, dividend);
      }
      floor = shift(Op::ShrS, floor, count - width);
    }
    return cursor().binary(Op::Isub, floor, shift(Op::ShrS, dividend, width - 1));
  }

  /// `None` for the divisors at the target's edges, and for those that are not constant.
  NodeId divide_by_constant(const Division& division) {
    const int64_t divisor = editor_.constant_value(division.divisor).value_or(0);
    if (divisor == 0 || (division.is_signed && divisor == -1)) {
      return NodeId::None;
    }
    const auto bits = static_cast<uint64_t>(divisor);
    if (!division.is_signed || divisor == 1) {
      return divide_unsigned(division.dividend,
                             bits & low_bits_mask(bit_width(editor_[division.divisor].type)));
    }
    const NodeId quotient = divide_signed(division.dividend, divisor < 0 ? -bits : bits);
    return divisor < 0 ? cursor().unary(Op::Neg, quotient) : quotient;
  }

  /// Also right for a divisor of zero, on the targets where that does not fault.
  NodeId remainder_from_quotient(const Division& division) {
    NodeId product =
        multiply_by_shifts(division.quotient, editor_.constant_value(division.divisor).value_or(0));
    if (product == NodeId::None) {
      product = cursor().binary(Op::Imul, division.quotient, division.divisor);
    }
    return cursor().binary(Op::Isub, division.dividend, product);
  }

  Division& find_division(bool is_signed, NodeId dividend, NodeId divisor) {
    for (Division& division : divisions_) {
      if (division.is_signed == is_signed && division.dividend == dividend &&
          division.divisor == divisor) {
        return division;
      }
    }
    if (divisions_.size() == most_remembered_divisions) {
      divisions_.erase(divisions_.begin());
    }
    Division& division = divisions_.emplace_back(Division{is_signed, dividend, divisor});
    division.quotient = divide_by_constant(division);
    return division;
  }

  NodeId reduce_division(NodeId id) {
    const Op op = editor_[id].op;
    Division& division = find_division(op == Op::Sdiv || op == Op::Srem, editor_.operand(id, 0),
                                       editor_.operand(id, 1));
    const bool wants_quotient = op == Op::Sdiv || op == Op::Udiv;
    if (division.quotient != NodeId::None) {
      return wants_quotient ? division.quotient : remainder_from_quotient(division);
    }
    if (!wants_quotient || division.remainder == NodeId::None) {
      (wants_quotient ? division.quotient : division.remainder) = id;
      return NodeId::None;
    }
    position_ = division.remainder;
    division.quotient = cursor().binary(op, division.dividend, division.divisor);
    editor_.replace(division.remainder, remainder_from_quotient(division));
    return division.quotient;
  }

  Editor& editor_;
  NodeId position_ = NodeId::None;
  std::vector<Division> divisions_;
};

}  // namespace

bool reduce_strength(Editor& editor, const Context& context) {
  return context.is_native() && StrengthReducer(editor).run();
}

}  // namespace kit::opt
