// Writing LEB128, the binary format's integers: seven bits a byte, lowest first, with the top bit
// set on all bytes but the last. `Reader` reads them.
#pragma once

#include <cstdint>
#include <vector>

namespace kit::obj::wasm {

inline constexpr uint8_t leb_continues = 0x80;
/// The length of a 32-bit number that a linker may overwrite.
inline constexpr unsigned padded_leb_size = 5;

/// `Integer` is `uint64_t` or `int64_t`. The encoding takes at least `padded_size` bytes.
template <typename Integer>
void append_leb(std::vector<uint8_t>& bytes, Integer value, unsigned padded_size) {
  constexpr bool is_signed = Integer(-1) < Integer(1);
  for (unsigned size = 1;; ++size) {
    const uint8_t group = static_cast<uint8_t>(value) & (leb_continues - 1);
    value >>= 7;
    const Integer implied = is_signed && (group >> 6) != 0 ? Integer(-1) : Integer(0);
    if (value == implied && size >= padded_size) {
      bytes.push_back(group);
      return;
    }
    bytes.push_back(group | leb_continues);
  }
}

inline void append_unsigned(std::vector<uint8_t>& bytes, uint64_t value, unsigned padded_size = 0) {
  append_leb(bytes, value, padded_size);
}

inline void append_signed(std::vector<uint8_t>& bytes, int64_t value, unsigned padded_size = 0) {
  append_leb(bytes, value, padded_size);
}

}  // namespace kit::obj::wasm
