#include "lab/conformance/runner/exact.h"

#include <algorithm>

#include "kit/support/id.h"

namespace lab::spec {

namespace {

UInt128 low_mask(unsigned width) {
  return ~UInt128{0} >> (128 - width);
}

/// `value` is one that the type holds.
UInt128 encode(const FloatLayout& layout, mpfr_ptr value) {
  if (mpfr_nan_p(value)) {
    return any_nan;
  }
  const UInt128 sign = mpfr_signbit(value) ? layout.sign_bit() : 0;
  if (!mpfr_regular_p(value)) {
    return sign | (mpfr_inf_p(value) ? layout.infinity() : 0);
  }
  // MPFR's significands lie in [1/2, 1), and IEEE's in [1, 2).
  const long biased = std::max(mpfr_get_exp(value) - 1 + layout.bias(), 0L);
  const long last_place = layout.lowest_exponent() + std::max(biased - 1, 0L);
  mpz_class significand;
  mpfr_mul_2si(value, value, -last_place, MPFR_RNDN);
  mpfr_get_z(significand.get_mpz_t(), value, MPFR_RNDN);
  return sign | static_cast<UInt128>(biased) << layout.significand_bits |
         (wrapped(Type::I128, abs(significand)) & low_mask(layout.significand_bits));
}

}  // namespace

Real::Real(const mpz_class& integer, long binary_exponent) : Real() {
  mpfr_set_z_2exp(value_, integer.get_mpz_t(), binary_exponent, MPFR_RNDN);
}

mpz_class Real::truncated() const {
  mpz_class integer;
  mpfr_get_z(integer.get_mpz_t(), value_, MPFR_RNDZ);
  return integer;
}

mpz_class power_of_two(unsigned exponent) {
  return mpz_class(1) << exponent;
}

mpz_class as_unsigned(UInt128 bits) {
  const auto high = static_cast<uint64_t>(bits >> 64);
  const auto low = static_cast<uint64_t>(bits);
  return high == 0 ? mpz_class(low) : mpz_class((mpz_class(high) << 64) + low);
}

mpz_class as_signed(Type type, UInt128 bits) {
  const unsigned width = bit_width(type);
  return bits >> (width - 1) == 0 ? as_unsigned(bits) : -as_unsigned(-bits & low_mask(width));
}

UInt128 wrapped(Type type, const mpz_class& value) {
  static_assert(GMP_NUMB_BITS == 64);
  const UInt128 magnitude =
      UInt128{mpz_getlimbn(value.get_mpz_t(), 1)} << 64 | mpz_getlimbn(value.get_mpz_t(), 0);
  return (value < 0 ? -magnitude : magnitude) & low_mask(bit_width(type));
}

UInt128 FloatLayout::infinity() const {
  const UInt128 leading_bit = significand_bits == precision ? quiet_bit() << 1 : 0;
  return low_mask(exponent_bits) << significand_bits | leading_bit;
}

FloatLayout layout_of(Type type) {
  constexpr FloatLayout layouts[] = {{24, 8, 23}, {53, 11, 52}, {64, 15, 64}, {113, 15, 112}};
  return layouts[kit::to_index(type) - kit::to_index(Type::F32)];
}

bool matches(Type type, UInt128 expected, UInt128 actual) {
  if (!is_float(type) || expected != any_nan) {
    return actual == expected;
  }
  const UInt128 quiet_nan = layout_of(type).infinity() | layout_of(type).quiet_bit();
  return (actual & quiet_nan) == quiet_nan;
}

Real decode(Type type, UInt128 bits) {
  const FloatLayout layout = layout_of(type);
  const UInt128 magnitude = bits & (layout.sign_bit() - 1);
  const auto biased = static_cast<long>(magnitude >> layout.significand_bits);
  const UInt128 leading_bit = biased != 0 ? layout.quiet_bit() << 1 : 0;
  Real value(as_unsigned((magnitude & low_mask(layout.significand_bits)) | leading_bit),
             layout.lowest_exponent() + std::max(biased - 1, 0L));
  if (magnitude > layout.infinity()) {
    mpfr_set_nan(value.get());
  } else if (magnitude == layout.infinity()) {
    mpfr_set_inf(value.get(), 1);
  }
  mpfr_setsign(value.get(), value.get(), magnitude != bits, MPFR_RNDN);
  return value;
}

Rounded round_to(Type type, Callback<int(mpfr_ptr)> compute) {
  const FloatLayout layout = layout_of(type);
  Real result(layout.precision);
  int direction = compute(result.get());
  const mpfr_exp_t usual_lowest = mpfr_get_emin();
  const mpfr_exp_t usual_highest = mpfr_get_emax();
  mpfr_set_emin(layout.lowest_exponent() + 1);
  mpfr_set_emax(layout.bias() + 1);
  direction = mpfr_check_range(result.get(), direction, MPFR_RNDN);
  direction = mpfr_subnormalize(result.get(), direction, MPFR_RNDN);
  mpfr_set_emin(usual_lowest);
  mpfr_set_emax(usual_highest);
  return {encode(layout, result.get()), direction == 0};
}

Rounded round_to(Type type, const Real& value) {
  return round_to(type, [&](mpfr_ptr result) { return mpfr_set(result, value.get(), MPFR_RNDN); });
}

}  // namespace lab::spec
