// IEEE 754 singles and doubles in software, as RISC-V has them: five rounding modes, five flags,
// tininess detected after rounding, and one NaN for every result that is one.
#pragma once

#include <cstdint>

#include "kit/arch/rv64/isa.h"
#include "kit/support/bits.h"

namespace kit::emu::rv64 {

using arch::rv64::Rounding;

/// The bits of `fflags`.
enum FloatFlag : uint8_t { inexact = 1, underflow = 2, overflow = 4, by_zero = 8, invalid = 16 };

struct FloatLayout {
  int fraction_width;
  int exponent_width;

  constexpr int width() const { return fraction_width + exponent_width + 1; }
  constexpr uint64_t sign() const { return uint64_t{1} << (width() - 1); }
  constexpr uint64_t infinity() const { return low_bits_mask(exponent_width) << fraction_width; }
  constexpr uint64_t quiet_bit() const { return uint64_t{1} << (fraction_width - 1); }
  constexpr uint64_t nan() const { return infinity() | quiet_bit(); }
  /// Of the smallest normal number.
  constexpr int least_exponent() const { return 2 - (1 << (exponent_width - 1)); }

  constexpr uint64_t magnitude(uint64_t bits) const { return bits & (sign() - 1); }
  constexpr bool is_negative(uint64_t bits) const { return (bits & sign()) != 0; }
  constexpr bool is_zero(uint64_t bits) const { return magnitude(bits) == 0; }
  constexpr bool is_infinite(uint64_t bits) const { return magnitude(bits) == infinity(); }
  constexpr bool is_nan(uint64_t bits) const { return magnitude(bits) > infinity(); }
  constexpr bool is_signalling(uint64_t bits) const {
    return is_nan(bits) && (bits & quiet_bit()) == 0;
  }
};

inline constexpr FloatLayout singles{23, 8};
inline constexpr FloatLayout doubles{52, 11};

/// Floats are their bits, zero-extended.
class ExactFloats {
 public:
  /// `rounding` is not `Dynamic`.
  ExactFloats(FloatLayout layout, Rounding rounding) : layout_(layout), rounding_(rounding) {}

  /// All that have been raised so far.
  uint32_t flags() const { return flags_; }

  uint64_t add(uint64_t a, uint64_t b);
  uint64_t multiply(uint64_t a, uint64_t b);
  /// a * b + c, rounded once.
  uint64_t multiply_add(uint64_t a, uint64_t b, uint64_t c);
  uint64_t divide(uint64_t a, uint64_t b);
  uint64_t square_root(uint64_t a);
  /// A NaN gives way to a number, and -0 is less than +0.
  uint64_t extreme(uint64_t a, uint64_t b, bool is_maximum);

  bool is_equal(uint64_t a, uint64_t b);
  bool is_less(uint64_t a, uint64_t b, bool or_equal);
  /// The result of `fclass`.
  uint64_t classify(uint64_t a) const;

  uint64_t convert(FloatLayout source, uint64_t a);
  uint64_t from_integer(uint64_t value, bool is_signed);
  /// Saturates, and takes a NaN for the largest number.
  uint64_t to_integer(uint64_t a, unsigned width, bool is_signed);

 private:
  /// significand * 2^exponent. The lowest bit of a wide significand may stand for lost ones.
  struct Number {
    bool is_negative;
    int exponent;
    UInt128 significand;
  };
  struct Rounded {
    UInt128 value;
    bool is_inexact;
  };

  static Number unpack(FloatLayout layout, uint64_t bits);
  static Number with_top_bit(Number number, int position);
  Number unpack(uint64_t bits) const { return unpack(layout_, bits); }
  Number product(uint64_t a, uint64_t b) const;
  Rounded shift_right(const Number& number, int count) const;
  uint64_t round(const Number& number);
  uint64_t round_sum(Number left, Number right);
  uint64_t with_sign(bool is_negative, uint64_t magnitude) const {
    return magnitude | (is_negative ? layout_.sign() : 0);
  }
  /// Whether it is a NaN. A signalling one raises `invalid`.
  bool notice_nan(uint64_t a);
  bool notice_nans(uint64_t a, uint64_t b);
  uint64_t invalid_result();
  /// An order of all that are not NaN, in which -0 is before +0.
  int64_t rank(uint64_t a) const;

  FloatLayout layout_;
  Rounding rounding_;
  uint32_t flags_ = 0;
};

}  // namespace kit::emu::rv64
