#include "lab/fuzz/tape/constants.h"

#include <algorithm>

namespace lab::fuzz {

namespace {

using kit::UInt128;
using kit::ir::Type;

constexpr UInt128 one = 1;

UInt128 low_bits(unsigned count) {
  return count == 0 ? 0 : ~UInt128{0} >> (128 - count);
}

UInt128 any_bits(Choices& choices) {
  const UInt128 high = choices.word();
  return high << 64 | choices.word();
}

/// A bit position, most often one at which a type or an instruction's immediate ends.
unsigned random_position(Choices& choices, unsigned width) {
  if (choices.one_in(2)) {
    return choices.below(width);
  }
  return std::min(width - 1, choices.pick({7U, 8U, 11U, 12U, 15U, 16U, 31U, 32U, 63U, 64U, 127U}));
}

UInt128 random_integer(Choices& choices, unsigned width) {
  switch (choices.below(10)) {
    case 0:
      return choices.between(-1, 2);
    case 1:
      return choices.between(-16, 16);
    case 2:
      return choices.below(2 * width + 2);
    case 3:
      return (one << (width - 1)) + choices.between(-1, 1);
    case 4:
    case 5: {
      const UInt128 power = one << random_position(choices, width);
      const UInt128 near = power + choices.between(-1, 1);
      return choices.one_in(3) ? -near : near;
    }
    case 6: {
      const UInt128 run = low_bits(random_position(choices, width) + 1);
      return run << random_position(choices, width);
    }
    case 7: {
      const UInt128 bits = any_bits(choices);
      const UInt128 shortened = bits & low_bits(random_position(choices, width) + 1);
      return choices.one_in(2) ? -shortened : shortened;
    }
    default:
      return any_bits(choices);
  }
}

struct FloatFormat {
  unsigned exponent_bits;
  unsigned fraction_bits;
  bool has_integer_bit;
};

FloatFormat format_of(Type type) {
  static constexpr FloatFormat formats[] = {
      {8, 23, false}, {11, 52, false}, {15, 63, true}, {15, 112, false}};
  return formats[static_cast<size_t>(type) - static_cast<size_t>(Type::F32)];
}

int64_t random_exponent(Choices& choices, FloatFormat format) {
  const int64_t highest = (1 << format.exponent_bits) - 1;
  const int64_t bias = highest / 2;
  switch (choices.below(10)) {
    case 0:
      return choices.pick<int64_t>({0, 0, 0, 1, highest - 1, highest, highest});
    case 1:
    case 2: {
      // Where an integer type, or the precision or range of a narrower float, ends.
      const int64_t power = choices.pick(
          {7, 8, 15, 16, 24, 31, 31, 32, 53, 63, 63, 64, 127, 128, -126, -149, 1023, -1022, -1074});
      return std::clamp<int64_t>(bias + power - choices.below(2), 0, highest - 1);
    }
    case 3:
      return bias + choices.between(-70, 70);
    default:
      return bias + choices.between(-3, 10);
  }
}

UInt128 random_fraction(Choices& choices, unsigned width) {
  switch (choices.below(6)) {
    case 0:
    case 1:
      return choices.pick({UInt128{0}, UInt128{0}, UInt128{0}, one, low_bits(width)});
    case 2:
      return UInt128{choices.below(16)} << (width - 4);
    case 3: {
      // Halfway between two values of a narrower float.
      const unsigned kept = std::min(width - 1, choices.pick({23U, 52U, 63U}));
      return (any_bits(choices) | 1) << (width - kept - 1) & low_bits(width);
    }
    default:
      return any_bits(choices) & low_bits(width);
  }
}

UInt128 assemble(FloatFormat format, bool is_negative, int64_t exponent, UInt128 fraction) {
  UInt128 bits = (is_negative ? one : 0) << format.exponent_bits | exponent;
  if (format.has_integer_bit) {
    bits = bits << 1 | (exponent != 0 ? 1 : 0);
  }
  return bits << format.fraction_bits | fraction;
}

UInt128 random_float(Choices& choices, Type type) {
  if (choices.one_in(8)) {
    return special_float(choices, type);
  }
  const FloatFormat format = format_of(type);
  const bool is_negative = choices.one_in(3);
  const int64_t exponent = random_exponent(choices, format);
  return assemble(format, is_negative, exponent, random_fraction(choices, format.fraction_bits));
}

}  // namespace

UInt128 special_float(Choices& choices, Type type) {
  const FloatFormat format = format_of(type);
  const int64_t highest = (1 << format.exponent_bits) - 1;
  const auto exponent = choices.pick<int64_t>({0, 0, highest / 2, highest, highest});
  const bool is_nan = exponent == highest && choices.one_in(2);
  const UInt128 quiet_bit = one << (format.fraction_bits - 1);
  return assemble(format, choices.one_in(2), exponent, is_nan ? quiet_bit : 0);
}

UInt128 inexact_float(Choices& choices, Type type) {
  const FloatFormat format = format_of(type);
  const int64_t bias = (1 << (format.exponent_bits - 1)) - 1;
  const bool is_negative = choices.one_in(3);
  const int64_t exponent = bias + choices.between(-4, 4);
  return assemble(format, is_negative, exponent,
                  any_bits(choices) & low_bits(format.fraction_bits));
}

UInt128 random_bits(Choices& choices, Type type) {
  const unsigned width = kit::ir::bit_width(type);
  return kit::ir::is_float(type) ? random_float(choices, type)
                                 : random_integer(choices, width) & low_bits(width);
}

}  // namespace lab::fuzz
