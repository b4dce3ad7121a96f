// The values of character constants and string literals. Every encoding is a form of Unicode.
#include <fmt/core.h>

#include "kit/lang/c/preprocess/characters.h"
#include "kit/lang/c/preprocess/literals.h"
#include "kit/lang/c/preprocess/preprocessor.h"
#include "kit/support/text.h"

namespace kit::lang::c {

namespace {

constexpr std::string_view escape_letters = "abeEfnrtv\\'\"?";
constexpr std::string_view escape_meanings = "\a\b\033\033\f\n\r\t\v\\'\"?";
constexpr char32_t last_code_point = 0x10ffff;
constexpr char32_t first_supplementary = 0x10000;
constexpr char32_t high_surrogates = 0xd800;
constexpr char32_t low_surrogates = 0xdc00;
constexpr char32_t surrogates_end = 0xe000;

Encoding encoding_of(std::string_view literal) {
  switch (literal[0]) {
    case 'u':
      return literal[1] == '8' ? Encoding::Utf8 : Encoding::Utf16;
    case 'U':
      return Encoding::Utf32;
    case 'L':
      return Encoding::Wide;
    default:
      return Encoding::Plain;
  }
}

/// Appends the code units of one token to `bytes`.
class LiteralDecoder {
 public:
  LiteralDecoder(const Token& token, Encoding encoding, Preprocessor& preprocessor,
                 std::string& bytes)
      : token_(token),
        preprocessor_(preprocessor),
        bytes_(bytes),
        unit_size_(unit_size(encoding, preprocessor.target())) {
    rest_ = preprocessor.text(token);
    rest_.remove_prefix(rest_.find(rest_.back()) + 1);
    rest_.remove_suffix(1);
  }

  void decode() {
    while (!rest_.empty()) {
      if (rest_[0] == '\\') {
        escape();
      } else if (unit_size_ == 1) {
        // Bytes that are not UTF-8 pass through.
        const std::string_view run = rest_.substr(0, rest_.find('\\'));
        bytes_ += run;
        rest_.remove_prefix(run.size());
      } else if (const std::optional<char32_t> code_point = take_utf8(rest_)) {
        append_code_point(*code_point);
      } else {
        // A lone byte is most likely Latin-1, whose codes are Unicode's.
        append_unit(static_cast<uint8_t>(rest_[0]));
        rest_.remove_prefix(1);
      }
    }
  }

 private:
  struct Digits {
    uint64_t value = 0;
    size_t count = 0;
    bool overflowed = false;
  };

  void append_unit(uint64_t unit) {
    for (unsigned index = 0; index < unit_size_; ++index) {
      bytes_ += static_cast<char>(unit >> 8 * index);
    }
  }

  void append_code_point(char32_t code_point) {
    if (unit_size_ == 1) {
      append_utf8(bytes_, code_point);
    } else if (unit_size_ == 2 && code_point >= first_supplementary) {
      append_unit(high_surrogates + ((code_point - first_supplementary) >> 10));
      append_unit(low_surrogates + (code_point & low_bits_mask(10)));
    } else {
      append_unit(code_point);
    }
  }

  Digits take_digits(unsigned base, size_t most) {
    Digits digits;
    for (; digits.count < most && !rest_.empty() && digit_value(rest_[0]) < base; ++digits.count) {
      digits.value = digits.value * base + digit_value(rest_[0]);
      digits.overflowed = digits.overflowed || !fits_unsigned(digits.value, unit_size_ * 8);
      rest_.remove_prefix(1);
    }
    return digits;
  }

  void numeric_escape(Digits digits) {
    if (digits.count == 0) {
      preprocessor_.error(token_, "'\\x' needs hexadecimal digits");
    } else if (digits.overflowed) {
      preprocessor_.warn(token_, "an escape sequence is out of range", Warning::OtherViolation);
    }
    append_unit(digits.value);
  }

  void universal_name(size_t length) {
    constexpr char32_t first_named_code_point = 0xa0;
    const Digits digits = take_digits(16, length);
    const bool is_surrogate = digits.value >= high_surrogates && digits.value < surrogates_end;
    const bool is_basic =
        digits.value < first_named_code_point &&
        std::u32string_view(U"$@`").find(digits.value) == std::u32string_view::npos &&
        preprocessor_.options().dialect.standard < Standard::C23;
    if (digits.count != length || digits.value > last_code_point || is_surrogate || is_basic) {
      preprocessor_.error(token_, "invalid universal character name");
      append_unit(0);
    } else {
      append_code_point(digits.value);
    }
  }

  void escape() {
    const char letter = rest_[1];
    if (digit_value(letter) < 8) {
      rest_.remove_prefix(1);
      numeric_escape(take_digits(8, 3));
      return;
    }
    rest_.remove_prefix(2);
    if (letter == 'x') {
      numeric_escape(take_digits(16, SIZE_MAX));
    } else if (letter == 'u' || letter == 'U') {
      universal_name(letter == 'u' ? 4 : 8);
    } else if (const size_t index = escape_letters.find(letter); index != std::string_view::npos) {
      append_unit(escape_meanings[index]);
    } else {
      preprocessor_.warn(token_, fmt::format("unknown escape sequence '\\{}'", letter));
      append_unit(static_cast<uint8_t>(letter));
    }
  }

  const Token& token_;
  Preprocessor& preprocessor_;
  std::string& bytes_;
  unsigned unit_size_;
  std::string_view rest_;
};

}  // namespace

CharacterValue decode_character(const Token& token, Preprocessor& preprocessor) {
  constexpr size_t int_size = 4;
  const Encoding encoding = encoding_of(preprocessor.text(token));
  const size_t size = unit_size(encoding, preprocessor.target());
  std::string bytes;
  LiteralDecoder(token, encoding, preprocessor, bytes).decode();
  if (bytes.empty()) {
    preprocessor.error(token, "empty character constant");
    return {encoding};
  }
  uint64_t value = 0;
  if (encoding == Encoding::Plain && bytes.size() > 1) {
    // GCC's rule: the characters fill an `int` from its low end.
    preprocessor.warn(token,
                      bytes.size() > int_size ? "the character constant is too long"
                                              : "multi-character character constant",
                      Warning::Multichar);
    for (char byte : bytes) {
      value = value << 8 | static_cast<uint8_t>(byte);
    }
    return {encoding, sign_extend(value, int_size * 8)};
  }
  if (bytes.size() > size) {
    preprocessor.sources().report(encoding == Encoding::Wide ? Severity::Warning : Severity::Error,
                                  token.place, "the character constant is too long");
  }
  for (size_t index = 1; index <= size; ++index) {
    value = value << 8 | static_cast<uint8_t>(bytes[bytes.size() - index]);
  }
  const abi::Target& target = preprocessor.target();
  const bool is_signed = (encoding == Encoding::Plain && target.char_is_signed) ||
                         (encoding == Encoding::Wide && target.wchar_is_signed);
  return {encoding, is_signed ? sign_extend(value, size * 8) : static_cast<int64_t>(value)};
}

Encoding decode_strings(std::span<const Token> tokens, Preprocessor& preprocessor,
                        std::string& bytes) {
  Encoding encoding = Encoding::Plain;
  for (const Token& token : tokens) {
    const Encoding own = encoding_of(preprocessor.text(token));
    if (encoding == Encoding::Plain) {
      encoding = own;
    } else if (own != Encoding::Plain && own != encoding) {
      preprocessor.error(token, "strings with different prefixes cannot be joined");
    }
  }
  bytes.clear();
  for (const Token& token : tokens) {
    LiteralDecoder(token, encoding, preprocessor, bytes).decode();
  }
  return encoding;
}

std::string quote_string(std::string_view text) {
  std::string literal = "\"";
  for (char character : text) {
    if (static_cast<uint8_t>(character) < ' ') {
      literal += fmt::format("\\{:03o}", static_cast<unsigned>(character));
      continue;
    }
    if (character == '"' || character == '\\') {
      literal += '\\';
    }
    literal += character;
  }
  return literal + '"';
}

}  // namespace kit::lang::c
