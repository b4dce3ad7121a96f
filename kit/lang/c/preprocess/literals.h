// The values of number, character and string tokens. A malformed token is reported through the
// preprocessor's `SourceManager`, and gives a harmless value.
#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <string_view>

#include "kit/abi/target.h"
#include "kit/lang/c/preprocess/token.h"
#include "kit/support/soft_float.h"

namespace kit::lang::c {

class Preprocessor;

enum class NumberType : uint8_t {
  Int,
  UnsignedInt,
  Long,
  UnsignedLong,
  LongLong,
  UnsignedLongLong,
  Float,
  Double,
  LongDouble,
  Float32,
  Float64,
  Float128,
  Float32x,
  Float64x,
};

struct NumberLiteral {
  /// The type that C's rules give the constant on the target.
  NumberType type = NumberType::Int;
  /// It has GNU's `i` or `j` suffix.
  bool imaginary = false;
  uint64_t integer = 0;
  /// Correctly rounded to the format of `type`.
  SoftFloat real;

  bool is_integer() const { return type < NumberType::Float; }
};

NumberLiteral decode_number(const Token& token, Preprocessor& preprocessor);

/// A literal's prefix: none, `u8`, `u`, `U` or `L`.
enum class Encoding : uint8_t { Plain, Utf8, Utf16, Utf32, Wide };

constexpr unsigned unit_size(Encoding encoding, const abi::Target& target) {
  constexpr uint8_t sizes[] = {1, 1, 2, 4};
  return encoding == Encoding::Wide ? target.wchar_size : sizes[static_cast<unsigned>(encoding)];
}

struct CharacterValue {
  Encoding encoding = Encoding::Plain;
  /// Already extended as the target's `char` or `wchar_t` asks.
  int64_t value = 0;
};

CharacterValue decode_character(const Token& token, Preprocessor& preprocessor);

/// Joins adjacent string tokens. `bytes` becomes their code units, little-endian, without the
/// terminating zero.
Encoding decode_strings(std::span<const Token> tokens, Preprocessor& preprocessor,
                        std::string& bytes);

/// The string literal whose value is `text`.
std::string quote_string(std::string_view text);

}  // namespace kit::lang::c
