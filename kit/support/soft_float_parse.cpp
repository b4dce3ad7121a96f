// Reads a number exactly: its digits are scaled as a big integer, and the result is rounded once.
#include <algorithm>
#include <bit>
#include <vector>

#include "kit/support/soft_float_parts.h"

namespace kit {

namespace {

/// A natural number. The limbs run from the lowest, and the highest is not zero.
class Natural {
 public:
  bool is_zero() const { return limbs_.empty(); }
  int width() const {
    return is_zero() ? 0 : static_cast<int>(limbs_.size() * 64) - std::countl_zero(limbs_.back());
  }

  void multiply_add(uint64_t factor, uint64_t addend) {
    for (uint64_t& limb : limbs_) {
      const UInt128 product = UInt128{limb} * factor + addend;
      limb = static_cast<uint64_t>(product);
      addend = static_cast<uint64_t>(product >> 64);
    }
    if (addend != 0) {
      limbs_.push_back(addend);
    }
  }

  void shift_left(int count) {
    multiply_add(uint64_t{1} << count % 64, 0);
    limbs_.insert(limbs_.begin(), count / 64, 0);
  }

  /// Rounds down, and returns the remainder.
  uint64_t divide(uint64_t divisor) {
    uint64_t remainder = 0;
    for (size_t index = limbs_.size(); index-- != 0;) {
      const UInt128 dividend = UInt128{remainder} << 64 | limbs_[index];
      limbs_[index] = static_cast<uint64_t>(dividend / divisor);
      remainder = static_cast<uint64_t>(dividend % divisor);
    }
    if (!is_zero() && limbs_.back() == 0) {
      limbs_.pop_back();
    }
    return remainder;
  }

  /// The highest two limbs, which must exist, with the others folded into the lowest bit.
  FloatParts leading_parts() {
    const int shift = std::countl_zero(limbs_.back());
    shift_left(shift);
    const int dropped = static_cast<int>(limbs_.size()) - 2;
    const bool inexact =
        std::any_of(limbs_.begin(), limbs_.end() - 2, [](uint64_t limb) { return limb != 0; });
    return {false, dropped * 64 - shift,
            UInt128{limbs_.back()} << 64 | limbs_[dropped] | (inexact ? 1 : 0)};
  }

 private:
  std::vector<uint64_t> limbs_;
};

/// No boundary between two roundings has this many significant digits, so those past it matter
/// only by being zero or not.
constexpr int significant_digits = 12000;
/// With that many digits, a larger exponent gives zero or infinity in every format.
constexpr int64_t largest_decimal_exponent = 20000;
constexpr int64_t largest_binary_exponent = 100000;
/// The highest power of five that fits a limb.
constexpr int fives_per_limb = 27;

/// The value is `digits` * base^`scale`, and a little more if it is inexact.
struct Mantissa {
  Natural digits;
  int64_t scale = 0;
  bool inexact = false;
};

unsigned value_of_digit(char character) {
  constexpr std::string_view digits = "0123456789abcdef";
  const bool is_upper = character >= 'A' && character <= 'F';
  return digits.find(is_upper ? character - 'A' + 'a' : character);
}

std::optional<Mantissa> take_mantissa(std::string_view& text, unsigned base) {
  Mantissa mantissa;
  bool after_point = false;
  bool has_digits = false;
  int kept = 0;
  for (; !text.empty(); text.remove_prefix(1)) {
    if (text[0] == '.' && !after_point) {
      after_point = true;
      continue;
    }
    const unsigned digit = value_of_digit(text[0]);
    if (digit >= base) {
      break;
    }
    has_digits = true;
    mantissa.scale -= after_point ? 1 : 0;
    if (kept < significant_digits) {
      mantissa.digits.multiply_add(base, digit);
      kept += mantissa.digits.is_zero() ? 0 : 1;
    } else {
      mantissa.inexact = mantissa.inexact || digit != 0;
      ++mantissa.scale;
    }
  }
  return has_digits ? std::optional(std::move(mantissa)) : std::nullopt;
}

/// `text` is all that follows the mantissa. A huge exponent saturates.
std::optional<int64_t> parse_exponent(std::string_view text, std::string_view markers) {
  constexpr int64_t huge = int64_t{1} << 48;
  if (text.empty()) {
    return 0;
  }
  if (markers.find(text[0]) == std::string_view::npos) {
    return std::nullopt;
  }
  text.remove_prefix(1);
  const bool negative = text.starts_with('-');
  text.remove_prefix(negative || text.starts_with('+') ? 1 : 0);
  if (text.empty() || text.find_first_not_of("0123456789") != std::string_view::npos) {
    return std::nullopt;
  }
  int64_t magnitude = 0;
  for (char digit : text) {
    magnitude = std::min(magnitude * 10 + (digit - '0'), huge);
  }
  return negative ? -magnitude : magnitude;
}

/// Rounds `mantissa.digits` * 5^`fives` * 2^`twos`.
SoftFloat round_scaled(FloatFormat format, Mantissa& mantissa, int fives, int twos) {
  // Dividing by five costs under three bits, and the quotient must still fill two limbs.
  const int headroom = 128 + 3 * std::max(-fives, 0);
  mantissa.digits.shift_left(headroom);
  for (int left = std::abs(fives); left > 0; left -= fives_per_limb) {
    uint64_t power = 1;
    for (int count = std::min(left, fives_per_limb); count > 0; --count) {
      power *= 5;
    }
    if (fives > 0) {
      mantissa.digits.multiply_add(power, 0);
    } else if (mantissa.digits.divide(power) != 0) {
      mantissa.inexact = true;
    }
  }
  FloatParts parts = mantissa.digits.leading_parts();
  parts.exponent += twos - headroom;
  parts.significand |= mantissa.inexact ? 1 : 0;
  return round_to(format, parts);
}

}  // namespace

std::optional<SoftFloat> SoftFloat::parse(FloatFormat format, std::string_view text) {
  const bool is_hexadecimal = text.starts_with("0x") || text.starts_with("0X");
  text.remove_prefix(is_hexadecimal ? 2 : 0);
  std::optional<Mantissa> mantissa = take_mantissa(text, is_hexadecimal ? 16 : 10);
  const std::optional<int64_t> exponent = parse_exponent(text, is_hexadecimal ? "pP" : "eE");
  if (!mantissa || !exponent) {
    return std::nullopt;
  }
  if (mantissa->digits.is_zero()) {
    return SoftFloat(format, 0);
  }
  if (is_hexadecimal) {
    const int twos = std::clamp(*exponent + 4 * mantissa->scale, -largest_binary_exponent,
                                largest_binary_exponent);
    return round_scaled(format, *mantissa, 0, twos);
  }
  const int tens =
      std::clamp(*exponent + mantissa->scale, -largest_decimal_exponent, largest_decimal_exponent);
  return round_scaled(format, *mantissa, tens, tens);
}

}  // namespace kit
