// Exact numbers, from GMP and MPFR, and the bits that stand for them in each IR type.
// Nothing here uses kit's own arithmetic.
#pragma once

#include <gmpxx.h>
#include <mpfr.h>

#include <optional>
#include <string_view>

#include "kit/ir/type.h"
#include "kit/support/bits.h"
#include "lab/differential/process/callback.h"

namespace lab::spec {

using kit::UInt128;
using kit::ir::Type;

/// A real number, a signed zero, an infinity or NaN.
class Real {
 public:
  /// Enough for any value of any type, and for the sums that tables write.
  static constexpr mpfr_prec_t ample_precision = 512;

  explicit Real(mpfr_prec_t precision = ample_precision) { mpfr_init2(value_, precision); }
  explicit Real(const mpz_class& integer, long binary_exponent = 0);
  Real(Real&& other) noexcept : Real(MPFR_PREC_MIN) { mpfr_swap(value_, other.value_); }
  ~Real() { mpfr_clear(value_); }

  mpfr_ptr get() { return value_; }
  mpfr_srcptr get() const { return value_; }
  /// Toward zero. The value is finite.
  mpz_class truncated() const;

 private:
  mpfr_t value_;
};

mpz_class power_of_two(unsigned exponent);
mpz_class as_unsigned(UInt128 bits);
mpz_class as_signed(Type type, UInt128 bits);
/// `value` modulo 2^W.
UInt128 wrapped(Type type, const mpz_class& value);

/// An IEEE 754 format.
struct FloatLayout {
  unsigned precision;
  unsigned exponent_bits;
  /// The width of the field below the exponent, which only in f80 has the leading bit.
  unsigned significand_bits;

  /// Also the exponent of the largest finite values.
  long bias() const { return (1L << (exponent_bits - 1)) - 1; }
  /// That of the smallest value above zero.
  long lowest_exponent() const { return 2 - bias() - static_cast<long>(precision); }
  UInt128 sign_bit() const { return UInt128{1} << (exponent_bits + significand_bits); }
  UInt128 quiet_bit() const { return UInt128{1} << (precision - 2); }
  UInt128 infinity() const;
};

FloatLayout layout_of(Type type);

/// As an expected float, this stands for every quiet NaN.
inline constexpr UInt128 any_nan = ~UInt128{0};

bool matches(Type type, UInt128 expected, UInt128 actual);

Real decode(Type type, UInt128 bits);

struct Rounded {
  /// `any_nan` for a NaN.
  UInt128 bits;
  bool is_exact;
};

/// `compute` is an MPFR operation that rounds to nearest, into a variable of the type's precision.
Rounded round_to(Type type, Callback<int(mpfr_ptr)> compute);
Rounded round_to(Type type, const Real& value);

}  // namespace lab::spec
