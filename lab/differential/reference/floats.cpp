#include "lab/differential/reference/floats.h"

namespace lab::reference {

namespace {

/// The highest bit of a NaN's payload, just below the quiet bit. Conversions keep it.
UInt128 top_payload_bit(ir::Type type) {
  constexpr unsigned positions[] = {21, 50, 61, 110};
  return UInt128{1} << positions[static_cast<size_t>(type) - static_cast<size_t>(ir::Type::F32)];
}

template <typename Float>
Truncation truncate_number(Float number, ir::Type to, bool is_signed) {
  if (__builtin_isnan(number)) {
    return {0, false};
  }
  const bool is_negative = number < 0;
  const Float size = is_negative ? -number : number;
  UInt128 limit = is_negative ? 0 : unsigned_maximum(to);
  if (is_signed) {
    limit = is_negative ? sign_bit(to) : signed_maximum(to);
  }
  // Halving is exact wherever it matters, and 2^128 itself is not a float.
  const bool fits_128_bits = size / 2 < static_cast<Float>(0x1p127);
  const bool in_range = fits_128_bits && static_cast<UInt128>(size) <= limit;
  const UInt128 magnitude = in_range ? static_cast<UInt128>(size) : limit;
  return {wrap(is_negative ? -magnitude : magnitude, to), in_range};
}

}  // namespace

Value computed_nan(ir::Type type, UInt128 bits, bool other_sign) {
  // The payload bit shows that an operand was changed already; a second change would undo it.
  if (other_sign && (bits & top_payload_bit(type)) == 0) {
    bits ^= sign_bit(type) | top_payload_bit(type);
  }
  return {bits, 0, computed_nan_mark};
}

Truncation truncate(ir::Type from, UInt128 bits, ir::Type to, bool is_signed) {
  return with_float(from, bits,
                    [&](auto number) { return truncate_number(number, to, is_signed); });
}

}  // namespace lab::reference
