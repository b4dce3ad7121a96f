#include "kit/support/soft_float.h"

#include <algorithm>
#include <bit>
#include <utility>

#include "kit/support/id.h"
#include "kit/support/soft_float_parts.h"

namespace kit {

namespace {

constexpr UInt128 bit(int index) {
  return UInt128{1} << index;
}

struct Layout {
  /// The significand's bits, the leading one included.
  int precision;
  int exponent_bits;
  bool stores_leading_bit;

  int exponent_shift() const { return stores_leading_bit ? precision : precision - 1; }
  int special_exponent() const { return (1 << exponent_bits) - 1; }
  /// The weight of a subnormal's lowest bit.
  int lowest_exponent() const { return 2 - special_exponent() / 2 - precision; }
  UInt128 sign_bit() const { return bit(exponent_shift() + exponent_bits); }
  UInt128 leading_bit() const { return bit(precision - 1); }
  UInt128 quiet_bit() const { return bit(precision - 2); }

  int exponent_field(UInt128 bits) const {
    return static_cast<int>(bits >> exponent_shift()) & special_exponent();
  }
  UInt128 fraction(UInt128 bits) const { return bits & (leading_bit() - 1); }
  UInt128 pack(int exponent_field, UInt128 significand) const {
    return static_cast<UInt128>(exponent_field) << exponent_shift() |
           (stores_leading_bit ? significand : fraction(significand));
  }
};

const Layout& layout_of(FloatFormat format) {
  static constexpr Layout layouts[] = {
      {24, 8, false}, {53, 11, false}, {64, 15, true}, {113, 15, false}};
  return layouts[to_index(format)];
}

int width_of(UInt128 value) {
  const auto high = static_cast<uint64_t>(value >> 64);
  return high != 0 ? 64 + std::bit_width(high) : std::bit_width(static_cast<uint64_t>(value));
}

/// Sets the lowest bit if any that is shifted out was set.
UInt128 shift_right_sticky(UInt128 value, int count) {
  if (count >= 128) {
    return value != 0 ? 1 : 0;
  }
  return value >> count | ((value & (bit(count) - 1)) != 0 ? 1 : 0);
}

/// Operands are scaled to this many bits, which leaves room for a carry and for guard bits.
constexpr int working_width = 126;

/// `value` is finite. Unless it is zero, the significand is `working_width` bits wide.
FloatParts take_apart(SoftFloat value) {
  const Layout& layout = layout_of(value.format());
  const int field = layout.exponent_field(value.bits());
  const UInt128 significand =
      layout.fraction(value.bits()) | (field != 0 ? layout.leading_bit() : 0);
  const int shift = working_width - width_of(significand);
  return {value.is_negative(), layout.lowest_exponent() + std::max(field - 1, 0) - shift,
          significand << shift};
}

SoftFloat zero(FloatFormat format, bool negative) {
  return SoftFloat(format, 0).with_sign(negative);
}

SoftFloat propagate_nan(SoftFloat left, SoftFloat right) {
  const SoftFloat nan = left.is_nan() ? left : right;
  return {nan.format(), nan.bits() | layout_of(nan.format()).quiet_bit()};
}

/// The magnitude without its fraction, or `limit` if that is less. `value` is not NaN.
UInt128 truncated_magnitude(SoftFloat value, UInt128 limit) {
  if (value.is_infinite()) {
    return limit;
  }
  const FloatParts parts = take_apart(value);
  if (parts.exponent <= -working_width) {
    return 0;
  }
  if (parts.exponent > 128 - working_width) {
    return limit;
  }
  return std::min(limit, parts.exponent < 0 ? parts.significand >> -parts.exponent
                                            : parts.significand << parts.exponent);
}

}  // namespace

SoftFloat round_to(FloatFormat format, FloatParts parts) {
  const Layout& layout = layout_of(format);
  if (parts.significand == 0) {
    return zero(format, parts.negative);
  }
  // Scale so that two bits lie below the last one kept: a half, and whether there is more.
  int exponent = std::max(parts.exponent + width_of(parts.significand) - layout.precision,
                          layout.lowest_exponent());
  const int shift = exponent - parts.exponent - 2;
  const UInt128 scaled =
      shift < 0 ? parts.significand << -shift : shift_right_sticky(parts.significand, shift);
  UInt128 significand = scaled >> 2;
  if ((scaled & 2) != 0 && ((scaled & 1) != 0 || (significand & 1) != 0)) {
    ++significand;
  }
  if (significand == bit(layout.precision)) {
    significand >>= 1;
    ++exponent;
  }
  const int field =
      significand < layout.leading_bit() ? 0 : exponent - layout.lowest_exponent() + 1;
  if (field >= layout.special_exponent()) {
    return SoftFloat::infinity(format).with_sign(parts.negative);
  }
  return SoftFloat(format, layout.pack(field, significand)).with_sign(parts.negative);
}

SoftFloat SoftFloat::infinity(FloatFormat format) {
  const Layout& layout = layout_of(format);
  return {format, layout.pack(layout.special_exponent(), layout.leading_bit())};
}

SoftFloat SoftFloat::nan(FloatFormat format, bool quiet, UInt128 payload) {
  const UInt128 quiet_bit = layout_of(format).quiet_bit();
  payload &= quiet_bit - 1;
  if (!quiet && payload == 0) {
    payload = quiet_bit >> 1;
  }
  return {format, infinity(format).bits() | (quiet ? quiet_bit : 0) | payload};
}

SoftFloat SoftFloat::from_signed(FloatFormat format, Int128 value) {
  const auto bits = static_cast<UInt128>(value);
  return round_to(format, {value < 0, 0, value < 0 ? -bits : bits});
}

SoftFloat SoftFloat::from_unsigned(FloatFormat format, UInt128 value) {
  return round_to(format, {false, 0, value});
}

bool SoftFloat::is_negative() const {
  return (bits() & layout_of(format_).sign_bit()) != 0;
}

bool SoftFloat::is_zero() const {
  return with_sign(false).bits() == 0;
}

bool SoftFloat::is_infinite() const {
  return with_sign(false).bits() == infinity(format_).bits();
}

bool SoftFloat::is_nan() const {
  const Layout& layout = layout_of(format_);
  return layout.exponent_field(bits()) == layout.special_exponent() && !is_infinite();
}

SoftFloat SoftFloat::with_sign(bool negative) const {
  const UInt128 sign = layout_of(format_).sign_bit();
  return {format_, negative ? bits() | sign : bits() & ~sign};
}

SoftFloat SoftFloat::converted(FloatFormat format) const {
  if (format == format_) {
    return *this;
  }
  if (is_nan()) {
    const int widening = layout_of(format).precision - layout_of(format_).precision;
    const UInt128 payload = layout_of(format_).fraction(bits());
    return nan(format, true, widening < 0 ? payload >> -widening : payload << widening)
        .with_sign(is_negative());
  }
  if (is_infinite()) {
    return infinity(format).with_sign(is_negative());
  }
  return round_to(format, take_apart(*this));
}

Int128 SoftFloat::to_signed(unsigned width) const {
  if (is_nan()) {
    return 0;
  }
  const UInt128 bound = bit(static_cast<int>(width) - 1);
  return static_cast<Int128>(is_negative() ? -truncated_magnitude(*this, bound)
                                           : truncated_magnitude(*this, bound - 1));
}

UInt128 SoftFloat::to_unsigned(unsigned width) const {
  return is_nan() || is_negative() ? 0 : truncated_magnitude(*this, ~UInt128{0} >> (128 - width));
}

SoftFloat operator+(SoftFloat left, SoftFloat right) {
  if (left.is_nan() || right.is_nan()) {
    return propagate_nan(left, right);
  }
  const bool subtracts = left.is_negative() != right.is_negative();
  if (left.with_sign(false).bits() < right.with_sign(false).bits()) {
    std::swap(left, right);
  }
  if (left.is_infinite()) {
    return right.is_infinite() && subtracts ? SoftFloat::nan(left.format()) : left;
  }
  FloatParts sum = take_apart(left);
  const FloatParts smaller = take_apart(right);
  const UInt128 aligned = shift_right_sticky(smaller.significand, sum.exponent - smaller.exponent);
  sum.significand = subtracts ? sum.significand - aligned : sum.significand + aligned;
  if (subtracts && sum.significand == 0) {
    sum.negative = false;
  }
  return round_to(left.format(), sum);
}

SoftFloat operator-(SoftFloat left, SoftFloat right) {
  return left + (right.is_nan() ? right : right.negated());
}

SoftFloat operator*(SoftFloat left, SoftFloat right) {
  if (left.is_nan() || right.is_nan()) {
    return propagate_nan(left, right);
  }
  const FloatFormat format = left.format();
  const bool negative = left.is_negative() != right.is_negative();
  if (left.is_infinite() || right.is_infinite()) {
    return left.is_zero() || right.is_zero() ? SoftFloat::nan(format)
                                             : SoftFloat::infinity(format).with_sign(negative);
  }
  const FloatParts a = take_apart(left);
  const FloatParts b = take_apart(right);
  const auto low = [](UInt128 value) { return value & UINT64_MAX; };
  const auto high = [](UInt128 value) { return value >> 64; };
  // The high halves have 62 bits, so the middle sum cannot overflow.
  const UInt128 bottom = low(a.significand) * low(b.significand);
  const UInt128 middle = high(a.significand) * low(b.significand) +
                         low(a.significand) * high(b.significand) + high(bottom);
  const UInt128 top = high(a.significand) * high(b.significand) + high(middle);
  const bool inexact = low(bottom) != 0 || low(middle) != 0;
  return round_to(format, {negative, a.exponent + b.exponent + 128, top | (inexact ? 1 : 0)});
}

SoftFloat operator/(SoftFloat left, SoftFloat right) {
  if (left.is_nan() || right.is_nan()) {
    return propagate_nan(left, right);
  }
  const FloatFormat format = left.format();
  const bool negative = left.is_negative() != right.is_negative();
  if ((left.is_infinite() && right.is_infinite()) || (left.is_zero() && right.is_zero())) {
    return SoftFloat::nan(format);
  }
  if (left.is_infinite() || right.is_zero()) {
    return SoftFloat::infinity(format).with_sign(negative);
  }
  if (right.is_infinite()) {
    return zero(format, negative);
  }
  const FloatParts dividend = take_apart(left);
  const FloatParts divisor = take_apart(right);
  const int steps = layout_of(format).precision + 4;
  UInt128 remainder = dividend.significand;
  UInt128 quotient = 0;
  for (int step = 0; step < steps; ++step) {
    const bool goes = remainder >= divisor.significand;
    quotient = quotient << 1 | (goes ? 1 : 0);
    remainder = (goes ? remainder - divisor.significand : remainder) << 1;
  }
  return round_to(format, {negative, dividend.exponent - divisor.exponent - (steps - 1),
                           quotient | (remainder != 0 ? 1 : 0)});
}

std::partial_ordering compare(SoftFloat left, SoftFloat right) {
  if (left.is_nan() || right.is_nan()) {
    return std::partial_ordering::unordered;
  }
  // Every format widens exactly, and magnitudes are in the order of their bits.
  const auto key = [](SoftFloat value) {
    const auto magnitude =
        static_cast<Int128>(value.converted(FloatFormat::F128).with_sign(false).bits());
    return value.is_negative() ? -magnitude : magnitude;
  };
  return key(left) <=> key(right);
}

}  // namespace kit
