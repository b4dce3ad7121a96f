// The layout of an executable from `--generator rv64`, which lets a mismatch be narrowed.
//
// It runs independent sequences. Each loads every register, runs its body, and prints one line of
// hexadecimal words with a blank between: x1 to x31, f0 to f31, `fcsr`, and its memory. A body
// stays valid when any number of its last instructions are replaced by no-ops.
#pragma once

#include <array>
#include <cstdint>

namespace lab::sequences {

/// The file's first byte is loaded here.
inline constexpr uint64_t load_address = 0x10000;
/// Of the `Header` in the file. A `Bounds` for each sequence follows it.
inline constexpr uint64_t header_offset = 256;

inline constexpr unsigned integer_words = 31;
inline constexpr unsigned float_words = 32;
inline constexpr unsigned register_words = integer_words + float_words + 1;
inline constexpr unsigned memory_words = 16;
/// Sixteen digits, and a blank or the newline.
inline constexpr unsigned printed_word_size = 17;

struct Header {
  static constexpr uint32_t present_version = 1;

  std::array<char, 16> mark{"kit rv64 probes"};
  uint32_t version = present_version;
  uint32_t count = 0;
};

/// Offsets in the file. At least three full-size instructions follow `end`.
struct Bounds {
  uint32_t start;
  uint32_t body_start;
  uint32_t body_end;
  uint32_t end;
};

}  // namespace lab::sequences
