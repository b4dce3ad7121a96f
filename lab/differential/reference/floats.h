// The IR's floating types as the host's, whose arithmetic is IEEE 754 and owes nothing to kit.
#pragma once

#include <cstring>
#include <limits>

#include "lab/differential/reference/value.h"

namespace lab::reference {

static_assert(std::numeric_limits<long double>::digits == 64, "f80 needs x87 long double");

template <typename Float>
Float from_bits(UInt128 bits) {
  Float number;
  std::memcpy(&number, &bits, sizeof number);
  return number;
}

template <typename Float>
UInt128 to_bits(Float number) {
  constexpr size_t x87_size = 10;
  std::conditional_t<sizeof number <= sizeof(uint64_t), uint64_t, UInt128> bits = 0;
  std::memcpy(&bits, &number, std::is_same_v<Float, long double> ? x87_size : sizeof number);
  return bits;
}

/// Calls `action` with the number that `bits` encode in a floating type.
template <typename Action>
auto with_float(ir::Type type, UInt128 bits, Action action) {
  switch (type) {
    case ir::Type::F32:
      return action(from_bits<float>(bits));
    case ir::Type::F64:
      return action(from_bits<double>(bits));
    case ir::Type::F80:
      return action(from_bits<long double>(bits));
    default:
      return action(from_bits<__float128>(bits));
  }
}

inline bool is_nan(ir::Type type, UInt128 bits) {
  return with_float(type, bits, [](auto number) { return __builtin_isnan(number) != 0; });
}

/// The value of a NaN that the host's arithmetic gave.
Value computed_nan(ir::Type type, UInt128 bits, bool other_sign);

/// A float rounded toward zero and saturated to an integer type.
struct Truncation {
  UInt128 bits = 0;
  bool in_range = false;
};
Truncation truncate(ir::Type from, UInt128 bits, ir::Type to, bool is_signed);

}  // namespace lab::reference
