// IEEE 754 arithmetic in software, so that folded constants do not depend on the host.
// Every result is rounded to nearest, ties to even.
#pragma once

#include <compare>
#include <cstdint>
#include <optional>
#include <string_view>

#include "kit/support/bits.h"

namespace kit {

/// `F80` is x87 extended precision, whose leading significand bit is stored.
enum class FloatFormat : uint8_t { F32, F64, F80, F128 };

class SoftFloat {
 public:
  /// +0 as an `F64`.
  constexpr SoftFloat() = default;
  constexpr SoftFloat(FloatFormat format, UInt128 bits)
      : low_(static_cast<uint64_t>(bits)),
        high_(static_cast<uint64_t>(bits >> 64)),
        format_(format) {}

  static SoftFloat infinity(FloatFormat format);
  /// The payload is cut to fit. A signalling NaN with no payload gets the highest payload bit.
  static SoftFloat nan(FloatFormat format, bool quiet = true, UInt128 payload = 0);
  static SoftFloat from_signed(FloatFormat format, Int128 value);
  static SoftFloat from_unsigned(FloatFormat format, UInt128 value);
  /// Reads a decimal or `0x` number in C's syntax, with no sign or suffix. The point and the
  /// exponent are optional.
  static std::optional<SoftFloat> parse(FloatFormat format, std::string_view text);

  constexpr FloatFormat format() const { return format_; }
  constexpr UInt128 bits() const { return UInt128{high_} << 64 | low_; }

  /// The sign bit.
  bool is_negative() const;
  bool is_zero() const;
  bool is_infinite() const;
  bool is_nan() const;

  SoftFloat with_sign(bool negative) const;
  SoftFloat negated() const { return with_sign(!is_negative()); }
  SoftFloat converted(FloatFormat format) const;
  /// Truncates to an integer of 1 to 128 bits. Out of range saturates, and NaN gives 0.
  Int128 to_signed(unsigned width) const;
  UInt128 to_unsigned(unsigned width) const;

 private:
  // Two halves keep the alignment at 8.
  uint64_t low_ = 0;
  uint64_t high_ = 0;
  FloatFormat format_ = FloatFormat::F64;
};

/// Both operands have the same format. A NaN operand comes back quiet; an invalid operation gives
/// the positive quiet NaN.
SoftFloat operator+(SoftFloat left, SoftFloat right);
SoftFloat operator-(SoftFloat left, SoftFloat right);
SoftFloat operator*(SoftFloat left, SoftFloat right);
SoftFloat operator/(SoftFloat left, SoftFloat right);
/// Unordered if either is NaN; +0 is equivalent to -0. The formats may differ.
std::partial_ordering compare(SoftFloat left, SoftFloat right);

}  // namespace kit
