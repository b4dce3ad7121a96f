// Appending DWARF's number encodings to a section.
#pragma once

#include <cstdint>
#include <vector>

namespace kit::debug {

inline void append_little_endian(std::vector<uint8_t>& bytes, uint64_t value, unsigned size) {
  for (unsigned index = 0; index < size; ++index) {
    bytes.push_back(static_cast<uint8_t>(value >> (8 * index)));
  }
}

/// LEB128: seven bits a byte, lowest first, with the top bit set on all bytes but the last.
inline constexpr uint8_t leb_continues = 0x80;

inline void append_unsigned_leb(std::vector<uint8_t>& bytes, uint64_t value) {
  for (; value >= leb_continues; value >>= 7) {
    bytes.push_back(static_cast<uint8_t>(value) | leb_continues);
  }
  bytes.push_back(static_cast<uint8_t>(value));
}

inline void append_signed_leb(std::vector<uint8_t>& bytes, int64_t value) {
  for (; value < -64 || value >= 64; value >>= 7) {
    bytes.push_back(static_cast<uint8_t>(value) | leb_continues);
  }
  bytes.push_back(static_cast<uint8_t>(value & ~leb_continues));
}

}  // namespace kit::debug
