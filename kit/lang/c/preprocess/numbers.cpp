// The values and types of integer and floating constants.
#include <fmt/core.h>

#include <algorithm>

#include "kit/lang/c/preprocess/characters.h"
#include "kit/lang/c/preprocess/literals.h"
#include "kit/lang/c/preprocess/preprocessor.h"

namespace kit::lang::c {

namespace {

struct FloatSuffix {
  std::string_view text;
  NumberType type;
};

constexpr FloatSuffix float_suffixes[] = {
    {"", NumberType::Double},       {"f", NumberType::Float},       {"l", NumberType::LongDouble},
    {"d", NumberType::Double},      {"f32", NumberType::Float32},   {"f64", NumberType::Float64},
    {"f128", NumberType::Float128}, {"f32x", NumberType::Float32x}, {"f64x", NumberType::Float64x},
    {"q", NumberType::Float128},    {"w", NumberType::Float64x},
};

FloatFormat format_of(NumberType type, const abi::Target& target) {
  const FloatFormat wide =
      target.long_double == ir::Type::F80 ? FloatFormat::F80 : FloatFormat::F128;
  switch (type) {
    case NumberType::Float:
    case NumberType::Float32:
      return FloatFormat::F32;
    case NumberType::LongDouble:
      return target.long_double == ir::Type::F64 ? FloatFormat::F64 : wide;
    case NumberType::Float64x:
      return wide;
    case NumberType::Float128:
      return FloatFormat::F128;
    default:
      return FloatFormat::F64;
  }
}

bool is_imaginary_mark(char character) {
  return to_lower(character) == 'i' || to_lower(character) == 'j';
}

class NumberDecoder {
 public:
  NumberDecoder(const Token& token, Preprocessor& preprocessor)
      : token_(token), preprocessor_(preprocessor), text_(preprocessor.text(token)) {}

  [[gnu::noinline]] NumberLiteral decode() {
    const char marker = text_.size() > 2 && text_[0] == '0' ? to_lower(text_[1]) : '\0';
    const unsigned base = marker == 'x' ? 16 : marker == 'b' ? 2 : 10;
    const size_t first = base == 10 ? 0 : 2;
    const size_t end = skip_digits(first, base);
    const char next = at(end);
    if (base != 2 && (next == '.' || next == (base == 16 ? 'p' : 'e'))) {
      return floating(end, base);
    }
    if (end == first) {
      return reject_suffix(text_.substr(1), "an integer");
    }
    return integer(text_.substr(first, end - first), base == 10 && text_[0] == '0' ? 8 : base,
                   text_.substr(end));
  }

 private:
  char at(size_t offset) const { return offset < text_.size() ? to_lower(text_[offset]) : '\0'; }

  /// Takes decimal digits in any base, so that a wrong one can be named.
  size_t skip_digits(size_t first, unsigned base) const {
    const unsigned limit = std::max(base, 10U);
    size_t end = first;
    while (digit_value(at(end)) < limit ||
           (at(end) == '\'' && end != first && digit_value(at(end + 1)) < limit)) {
      ++end;
    }
    return end;
  }

  NumberLiteral reject(std::string_view message) {
    preprocessor_.error(token_, message);
    return {};
  }

  NumberLiteral reject_suffix(std::string_view suffix, std::string_view kind) {
    return reject(fmt::format("invalid suffix '{}' on {} constant", suffix, kind));
  }

  NumberLiteral refuse(std::string_view feature) {
    preprocessor_.sources().report(Severity::Unsupported, token_.place,
                                   fmt::format("{} is not supported", feature));
    return {};
  }

  NumberLiteral integer(std::string_view digits, unsigned base, std::string_view suffix) {
    NumberLiteral number;
    for (char digit : digits) {
      if (digit == '\'') {
        continue;
      }
      if (digit_value(digit) >= base) {
        return reject(fmt::format("invalid digit '{}' in {} constant", digit,
                                  base == 8 ? "an octal" : "a binary"));
      }
      if (__builtin_mul_overflow(number.integer, base, &number.integer) ||
          __builtin_add_overflow(number.integer, digit_value(digit), &number.integer)) {
        return reject("the integer constant is too large for any type");
      }
    }
    bool is_unsigned = false;
    unsigned longs = 0;
    for (size_t index = 0; index < suffix.size(); ++index) {
      const char letter = to_lower(suffix[index]);
      if (letter == 'u' && !is_unsigned) {
        is_unsigned = true;
      } else if (letter == 'l' &&
                 (longs == 0 || (longs == 1 && suffix[index] == suffix[index - 1]))) {
        ++longs;
      } else if (is_imaginary_mark(letter) && !number.imaginary) {
        number.imaginary = true;
      } else if (suffix.substr(index).starts_with("wb") || suffix.substr(index).starts_with("WB")) {
        return refuse("_BitInt");
      } else {
        return reject_suffix(suffix, "an integer");
      }
    }
    number.type = integer_type(number.integer, longs, is_unsigned, base);
    return number;
  }

  /// The first type that holds the value, of those that the suffix and base allow.
  NumberType integer_type(uint64_t value, unsigned longs, bool is_unsigned, unsigned base) {
    const unsigned widths[] = {32, preprocessor_.target().long_size * 8U, 64};
    for (unsigned rank = longs; rank < std::size(widths); ++rank) {
      if (!is_unsigned && fits_unsigned(value, widths[rank] - 1)) {
        return static_cast<NumberType>(rank * 2);
      }
      if ((is_unsigned || base != 10) && fits_unsigned(value, widths[rank])) {
        return static_cast<NumberType>(rank * 2 + 1);
      }
    }
    preprocessor_.warn(token_, "the integer constant is so large that it is unsigned",
                       Warning::OtherViolation);
    return NumberType::UnsignedLongLong;
  }

  NumberLiteral floating(size_t end, unsigned base) {
    if (at(end) == '.') {
      end = skip_digits(end + 1, base);
    }
    if (at(end) == (base == 16 ? 'p' : 'e')) {
      end = skip_digits(end + (at(end + 1) == '+' || at(end + 1) == '-' ? 2 : 1), 10);
    } else if (base == 16) {
      return reject("a hexadecimal floating constant needs an exponent");
    }
    std::string suffix(text_.substr(end));
    std::transform(suffix.begin(), suffix.end(), suffix.begin(), to_lower);
    NumberLiteral number;
    if (!suffix.empty() &&
        (is_imaginary_mark(suffix.front()) || is_imaginary_mark(suffix.back()))) {
      suffix.erase(is_imaginary_mark(suffix.front()) ? 0 : suffix.size() - 1, 1);
      number.imaginary = true;
    }
    const auto* known = std::find_if(std::begin(float_suffixes), std::end(float_suffixes),
                                     [&](const FloatSuffix& row) { return row.text == suffix; });
    if (known == std::end(float_suffixes)) {
      if (suffix == "df" || suffix == "dd" || suffix == "dl") {
        return refuse("decimal floating point");
      }
      return suffix == "f16" ? refuse("_Float16") : reject_suffix(text_.substr(end), "a floating");
    }
    std::string digits(text_.substr(0, end));
    std::erase(digits, '\'');
    const std::optional<SoftFloat> value =
        SoftFloat::parse(format_of(known->type, preprocessor_.target()), digits);
    if (!value) {
      return reject("the floating constant lacks digits");
    }
    if (value->is_infinite()) {
      preprocessor_.warn(token_, "the floating constant is too large for its type",
                         Warning::Overflow);
    }
    number.type = known->type;
    number.real = *value;
    return number;
  }

  const Token& token_;
  Preprocessor& preprocessor_;
  std::string_view text_;
};

}  // namespace

NumberLiteral decode_number(const Token& token, Preprocessor& preprocessor) {
  // Most constants are short and decimal, and so certain to be an `int`.
  constexpr size_t longest_certain = 9;
  const std::string_view text = preprocessor.text(token);
  if (text.size() <= longest_certain && (text[0] != '0' || text.size() == 1)) {
    uint64_t value = 0;
    size_t length = 0;
    for (; length < text.size() && is_digit(text[length]); ++length) {
      value = value * 10 + (text[length] - '0');
    }
    if (length == text.size()) {
      return {.integer = value};
    }
  }
  return NumberDecoder(token, preprocessor).decode();
}

}  // namespace kit::lang::c
