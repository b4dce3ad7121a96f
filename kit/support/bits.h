// Wide integers and small bit manipulations.
#pragma once

#include <cstdint>

namespace kit {

__extension__ using Int128 = __int128;
__extension__ using UInt128 = unsigned __int128;

inline constexpr unsigned byte_width = 8;

/// `alignment` is a power of two.
constexpr uint64_t align_up(uint64_t value, uint64_t alignment) {
  return (value + alignment - 1) & ~(alignment - 1);
}

/// A mask of the low `width` bits, for a width from 0 to 64.
constexpr uint64_t low_bits_mask(unsigned width) {
  return width >= 64 ? ~uint64_t{0} : (uint64_t{1} << width) - 1;
}

/// The low `width` bits of `value` read as a signed number, for a width from 1 to 64.
constexpr int64_t sign_extend(uint64_t value, unsigned width) {
  return static_cast<int64_t>(value << (64 - width)) >> (64 - width);
}

constexpr bool fits_signed(int64_t value, unsigned width) {
  return sign_extend(static_cast<uint64_t>(value), width) == value;
}

constexpr bool fits_unsigned(uint64_t value, unsigned width) {
  return (value & ~low_bits_mask(width)) == 0;
}

}  // namespace kit
