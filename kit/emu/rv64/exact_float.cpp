#include "kit/emu/rv64/exact_float.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <utility>

namespace kit::emu::rv64 {

namespace {

/// Leaves room for a carry above a significand, and for guard bits below even a product.
constexpr int working_top_bit = 125;

int width_of(UInt128 value) {
  const auto high = static_cast<uint64_t>(value >> 64);
  return static_cast<int>(high != 0 ? 64 + std::bit_width(high)
                                    : std::bit_width(static_cast<uint64_t>(value)));
}

/// Sets the lowest bit if any that is lost was set.
UInt128 shift_right_sticky(UInt128 value, int count) {
  const UInt128 kept = count < 128 ? value >> count : 0;
  return kept | ((count < 128 ? kept << count : 0) != value ? 1 : 0);
}

}  // namespace

ExactFloats::Number ExactFloats::unpack(FloatLayout layout, uint64_t bits) {
  const auto field = static_cast<int>(layout.magnitude(bits) >> layout.fraction_width);
  const uint64_t hidden_bit = field == 0 ? 0 : uint64_t{1} << layout.fraction_width;
  return {layout.is_negative(bits),
          layout.least_exponent() + std::max(field - 1, 0) - layout.fraction_width,
          hidden_bit | (bits & low_bits_mask(layout.fraction_width))};
}

ExactFloats::Number ExactFloats::with_top_bit(Number number, int position) {
  const int shift = position + 1 - width_of(number.significand);
  return {number.is_negative, number.exponent - shift, number.significand << shift};
}

ExactFloats::Number ExactFloats::product(uint64_t a, uint64_t b) const {
  const Number left = unpack(a);
  const Number right = unpack(b);
  return {left.is_negative != right.is_negative, left.exponent + right.exponent,
          left.significand * right.significand};
}

ExactFloats::Rounded ExactFloats::shift_right(const Number& number, int count) const {
  if (count <= 0) {
    return {number.significand << -count, false};
  }
  // Two bits below the result: a half, and whether there is anything less.
  const UInt128 extended =
      count == 1 ? number.significand << 1 : shift_right_sticky(number.significand, count - 2);
  const UInt128 truncated = extended >> 2;
  const auto quarters = static_cast<unsigned>(extended & 3);
  bool goes_up = false;
  if (rounding_ == Rounding::NearestEven) {
    goes_up = quarters + (truncated & 1) > 2;
  } else if (rounding_ == Rounding::NearestAway) {
    goes_up = quarters >= 2;
  } else {
    goes_up = quarters != 0 && rounding_ == (number.is_negative ? Rounding::Down : Rounding::Up);
  }
  return {truncated + (goes_up ? 1 : 0), quarters != 0};
}

uint64_t ExactFloats::round(const Number& number) {
  if (number.significand == 0) {
    return with_sign(number.is_negative, 0);
  }
  const int precision = layout_.fraction_width + 1;
  const int excess = width_of(number.significand) - precision;
  const int above_least =
      number.exponent + excess + layout_.fraction_width - layout_.least_exponent();
  const Rounded rounded = shift_right(number, excess + std::max(-above_least, 0));
  flags_ |= rounded.is_inexact ? inexact : 0;
  if (rounded.is_inexact && above_least < 0 &&
      (above_least < -1 || shift_right(number, excess).value >> precision == 0)) {
    flags_ |= underflow;
  }
  // The hidden bit, and any carry out of it, add to the exponent field.
  const UInt128 magnitude =
      rounded.value + (static_cast<UInt128>(std::max(above_least, 0)) << layout_.fraction_width);
  if (magnitude < layout_.infinity()) {
    return with_sign(number.is_negative, static_cast<uint64_t>(magnitude));
  }
  flags_ |= overflow | inexact;
  const bool stays_finite = rounding_ == Rounding::TowardZero ||
                            rounding_ == (number.is_negative ? Rounding::Up : Rounding::Down);
  return with_sign(number.is_negative, layout_.infinity() - (stays_finite ? 1 : 0));
}

uint64_t ExactFloats::round_sum(Number left, Number right) {
  const bool subtracts = left.is_negative != right.is_negative;
  if (left.significand == 0 || right.significand == 0) {
    left = left.significand == 0 ? right : left;
  } else {
    left = with_top_bit(left, working_top_bit);
    right = with_top_bit(right, working_top_bit);
    if (std::pair(left.exponent, left.significand) < std::pair(right.exponent, right.significand)) {
      std::swap(left, right);
    }
    const UInt128 aligned = shift_right_sticky(right.significand, left.exponent - right.exponent);
    left.significand = subtracts ? left.significand - aligned : left.significand + aligned;
  }
  if (left.significand == 0 && subtracts) {
    left.is_negative = rounding_ == Rounding::Down;
  }
  return round(left);
}

bool ExactFloats::notice_nan(uint64_t a) {
  flags_ |= layout_.is_signalling(a) ? invalid : 0;
  return layout_.is_nan(a);
}

bool ExactFloats::notice_nans(uint64_t a, uint64_t b) {
  const bool first_is_nan = notice_nan(a);
  return notice_nan(b) || first_is_nan;
}

uint64_t ExactFloats::invalid_result() {
  flags_ |= invalid;
  return layout_.nan();
}

uint64_t ExactFloats::add(uint64_t a, uint64_t b) {
  if (notice_nans(a, b)) {
    return layout_.nan();
  }
  if (layout_.is_infinite(a)) {
    return (a ^ b) == layout_.sign() ? invalid_result() : a;
  }
  return layout_.is_infinite(b) ? b : round_sum(unpack(a), unpack(b));
}

uint64_t ExactFloats::multiply(uint64_t a, uint64_t b) {
  if (notice_nans(a, b)) {
    return layout_.nan();
  }
  if (!layout_.is_infinite(a) && !layout_.is_infinite(b)) {
    return round(product(a, b));
  }
  if (layout_.is_zero(a) || layout_.is_zero(b)) {
    return invalid_result();
  }
  return with_sign(layout_.is_negative(a ^ b), layout_.infinity());
}

uint64_t ExactFloats::multiply_add(uint64_t a, uint64_t b, uint64_t c) {
  if (std::max(layout_.magnitude(a), layout_.magnitude(b)) >= layout_.infinity()) {
    // Such a product needs no rounding. Infinity times zero is invalid even if `c` is a NaN.
    return add(multiply(a, b), c);
  }
  if (notice_nan(c)) {
    return layout_.nan();
  }
  return layout_.is_infinite(c) ? c : round_sum(product(a, b), unpack(c));
}

uint64_t ExactFloats::divide(uint64_t a, uint64_t b) {
  if (notice_nans(a, b)) {
    return layout_.nan();
  }
  const bool is_negative = layout_.is_negative(a ^ b);
  if (layout_.is_infinite(a)) {
    return layout_.is_infinite(b) ? invalid_result() : with_sign(is_negative, layout_.infinity());
  }
  if (layout_.is_zero(b)) {
    flags_ |= layout_.is_zero(a) ? 0 : by_zero;
    return layout_.is_zero(a) ? invalid_result() : with_sign(is_negative, layout_.infinity());
  }
  if (layout_.is_zero(a) || layout_.is_infinite(b)) {
    return with_sign(is_negative, 0);
  }
  const Number dividend = with_top_bit(unpack(a), working_top_bit);
  const Number divisor = with_top_bit(unpack(b), 63);
  const UInt128 quotient = dividend.significand / divisor.significand;
  const bool is_exact = quotient * divisor.significand == dividend.significand;
  return round({is_negative, dividend.exponent - divisor.exponent, quotient | (is_exact ? 0 : 1)});
}

uint64_t ExactFloats::square_root(uint64_t a) {
  if (notice_nan(a)) {
    return layout_.nan();
  }
  if (layout_.is_zero(a) || a == layout_.infinity()) {
    return a;
  }
  if (layout_.is_negative(a)) {
    return invalid_result();
  }
  Number square = with_top_bit(unpack(a), working_top_bit);
  if (square.exponent % 2 != 0) {
    square = with_top_bit(unpack(a), working_top_bit - 1);
  }
  // One Newton step from a double's estimate leaves it at most a little too large.
  UInt128 root = static_cast<uint64_t>(std::sqrt(static_cast<double>(square.significand)));
  root = (root + square.significand / root) / 2;
  while (root * root > square.significand) {
    --root;
  }
  return round({false, square.exponent / 2, root | (root * root == square.significand ? 0 : 1)});
}

int64_t ExactFloats::rank(uint64_t a) const {
  const auto magnitude = static_cast<int64_t>(layout_.magnitude(a));
  return layout_.is_negative(a) ? ~magnitude : magnitude;
}

uint64_t ExactFloats::extreme(uint64_t a, uint64_t b, bool is_maximum) {
  if (notice_nans(a, b)) {
    const uint64_t other = layout_.is_nan(a) ? b : a;
    return layout_.is_nan(other) ? layout_.nan() : other;
  }
  return (rank(a) < rank(b)) == is_maximum ? b : a;
}

bool ExactFloats::is_equal(uint64_t a, uint64_t b) {
  return !notice_nans(a, b) && (a == b || layout_.is_zero(a | b));
}

bool ExactFloats::is_less(uint64_t a, uint64_t b, bool or_equal) {
  if (notice_nans(a, b)) {
    flags_ |= invalid;
    return false;
  }
  return is_equal(a, b) ? or_equal : rank(a) < rank(b);
}

/// Bits 0 to 7 run from -infinity to +infinity, and the NaNs follow.
uint64_t ExactFloats::classify(uint64_t a) const {
  if (layout_.is_nan(a)) {
    return uint64_t{1} << (layout_.is_signalling(a) ? 8 : 9);
  }
  const bool is_normal = layout_.magnitude(a) >> layout_.fraction_width != 0;
  const int size =
      (layout_.is_zero(a) ? 0 : 1) + (is_normal ? 1 : 0) + (layout_.is_infinite(a) ? 1 : 0);
  return uint64_t{1} << (layout_.is_negative(a) ? 3 - size : 4 + size);
}

uint64_t ExactFloats::convert(FloatLayout source, uint64_t a) {
  if (source.is_nan(a)) {
    return source.is_signalling(a) ? invalid_result() : layout_.nan();
  }
  return source.is_infinite(a) ? with_sign(source.is_negative(a), layout_.infinity())
                               : round(unpack(source, a));
}

uint64_t ExactFloats::from_integer(uint64_t value, bool is_signed) {
  const bool is_negative = is_signed && static_cast<int64_t>(value) < 0;
  return round({is_negative, 0, is_negative ? 0 - value : value});
}

uint64_t ExactFloats::to_integer(uint64_t a, unsigned width, bool is_signed) {
  const Number number = unpack(a);
  const bool is_negative = number.is_negative && !layout_.is_nan(a);
  const uint64_t largest = low_bits_mask(is_signed ? width - 1 : width);
  const uint64_t most_negative = is_signed ? largest + 1 : 0;
  uint64_t magnitude = is_negative ? most_negative : largest;
  // An infinity or a NaN unpacks as a number that is too large.
  const Rounded rounded = shift_right(number, -std::min(number.exponent, 64));
  if (rounded.value > magnitude) {
    flags_ |= invalid;
  } else {
    magnitude = static_cast<uint64_t>(rounded.value);
    flags_ |= rounded.is_inexact ? inexact : 0;
  }
  return is_negative ? 0 - magnitude : magnitude;
}

}  // namespace kit::emu::rv64
