#include "kit/ir/text/literals.h"

#include <fmt/format.h>

#include <bit>

#include "kit/ir/text/syntax.h"
#include "kit/support/id.h"
#include "kit/support/soft_float.h"

namespace kit::ir::text {

namespace {

/// Rounding a number takes time quadratic in its digits. No f128 needs more than this many.
constexpr size_t longest_float_literal = 20'000;

FloatFormat format_of(Type type) {
  constexpr FloatFormat formats[] = {FloatFormat::F32, FloatFormat::F64, FloatFormat::F80,
                                     FloatFormat::F128};
  return formats[to_index(type) - to_index(Type::F32)];
}

unsigned digit_value(char digit) {
  constexpr std::string_view digits = "0123456789abcdef";
  const bool is_capital = digit >= 'A' && digit <= 'F';
  return static_cast<unsigned>(digits.find(is_capital ? digit - 'A' + 'a' : digit));
}

/// The shortest decimal of the nearest double, which is exact for most constants that people write.
std::string decimal_text(SoftFloat magnitude) {
  if (magnitude.is_nan()) {
    return "nan";
  }
  std::string text =
      magnitude.format() == FloatFormat::F32
          ? fmt::format("{}", std::bit_cast<float>(static_cast<uint32_t>(magnitude.bits())))
          : fmt::format("{}", std::bit_cast<double>(static_cast<uint64_t>(
                                  magnitude.converted(FloatFormat::F64).bits())));
  return std::all_of(text.begin(), text.end(), is_digit) ? text + ".0" : text;
}

}  // namespace

std::optional<UInt128> parse_unsigned(std::string_view digits) {
  const bool is_hexadecimal = digits.starts_with("0x") && digits.size() > 2;
  const unsigned base = is_hexadecimal ? 16 : 10;
  UInt128 value = 0;
  for (char digit : digits.substr(is_hexadecimal ? 2 : 0)) {
    if (digit_value(digit) >= base || __builtin_mul_overflow(value, base, &value) ||
        __builtin_add_overflow(value, digit_value(digit), &value)) {
      return std::nullopt;
    }
  }
  return digits.empty() ? std::nullopt : std::optional(value);
}

std::optional<UInt128> parse_float(Type type, std::string_view magnitude, bool negative) {
  const FloatFormat format = format_of(type);
  std::optional<SoftFloat> value;
  if (magnitude == "inf") {
    value = SoftFloat::infinity(format);
  } else if (magnitude == "nan") {
    value = SoftFloat::nan(format);
  } else if (magnitude.size() <= longest_float_literal) {
    value = SoftFloat::parse(format, magnitude);
  }
  return value ? std::optional(value->with_sign(negative).bits()) : std::nullopt;
}

std::string format_constant(Type type, UInt128 bits) {
  if (type == Type::I128) {
    const auto value = static_cast<Int128>(bits);
    const bool is_small = value == static_cast<int64_t>(value);
    return is_small ? fmt::format("{}", value) : fmt::format("{:#x}", bits);
  }
  if (is_float(type)) {
    const SoftFloat value(format_of(type), bits);
    const std::string magnitude = decimal_text(value.with_sign(false));
    if (parse_float(type, magnitude, value.is_negative()) == bits) {
      return (value.is_negative() ? "-" : "") + magnitude;
    }
  }
  return fmt::format("bits {:#x}", bits);
}

void append_string(std::string& out, std::string_view bytes) {
  out += '"';
  for (char byte : bytes) {
    if (const size_t escape = escaped_bytes.find(byte); escape != std::string_view::npos) {
      out += '\\';
      out += escape_letters[escape];
    } else if (byte >= ' ' && byte <= '~') {
      out += byte;
    } else {
      out += fmt::format("\\x{:02x}", static_cast<uint8_t>(byte));
    }
  }
  out += '"';
}

void append_symbol_name(std::string& out, std::string_view name) {
  out += '@';
  if (!name.empty() && std::all_of(name.begin(), name.end(), is_name_character)) {
    out += name;
  } else {
    append_string(out, name);
  }
}

}  // namespace kit::ir::text
