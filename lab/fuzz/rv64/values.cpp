#include "kit/support/bits.h"
#include "lab/fuzz/rv64/body.h"

namespace lab::fuzz::rv64 {

namespace {

uint64_t random_fraction(Choices& choices, unsigned width) {
  const uint64_t all = kit::low_bits_mask(width);
  switch (choices.below(6)) {
    case 0:
      return 0;
    case 1:
      return choices.pick<uint64_t>({1, all, all - 1, all / 2 + 1});
    case 2:
      return (all << choices.below(width)) & all;
    case 3: {
      // Few digits make for exact results and for ties.
      const uint64_t digits = choices.word();
      return (digits << choices.below(width)) & all;
    }
    default:
      return choices.word() & all;
  }
}

uint64_t random_exponent(Choices& choices, unsigned width) {
  const auto highest = static_cast<int64_t>(kit::low_bits_mask(width));
  const int64_t of_one = highest / 2;
  switch (choices.below(10)) {
    case 0:
      return choices.pick<int64_t>({0, 0, 1, 2, 3});
    case 1:
      return highest - choices.pick<int64_t>({0, 0, 1, 2});
    case 2:
      // The ends of the integers, and of the singles.
      return of_one +
             choices.pick<int64_t>({23, 24, 30, 31, 32, 52, 53, 62, 63, 64, 127, -126, -127});
    case 3: {
      // Products of these barely overflow or underflow.
      const int64_t half = choices.pick({of_one / 2, -of_one / 2});
      return of_one + half + choices.between(-2, 2);
    }
    case 4:
      return choices.below(highest);
    default:
      return of_one + choices.between(-3, 6);
  }
}

}  // namespace

uint64_t random_integer(Choices& choices) {
  switch (choices.below(6)) {
    case 0:
      return choices.between(-2, 2);
    case 1: {
      const uint64_t power = uint64_t{1} << choices.pick({5, 6, 7, 15, 24, 31, 31, 32, 53, 63, 63});
      const uint64_t near = power + choices.between(-1, 1);
      return choices.one_in(2) ? near : 0 - near;
    }
    case 2:
      return kit::sign_extend(choices.word(), 32);
    case 3: {
      const uint64_t bits = choices.word();
      return bits >> choices.below(64);
    }
    default:
      return choices.word();
  }
}

uint64_t random_float(Choices& choices, bool is_single) {
  const unsigned fraction_width = is_single ? 23 : 52;
  const unsigned exponent_width = is_single ? 8 : 11;
  uint64_t bits = choices.below(2);
  bits = bits << exponent_width | random_exponent(choices, exponent_width);
  bits = bits << fraction_width | random_fraction(choices, fraction_width);
  if (is_single) {
    // Now and then a single is not boxed as it should be.
    bits |= (choices.one_in(24) ? choices.pick<uint64_t>({0, UINT32_MAX - 1}) : UINT32_MAX) << 32;
  }
  return bits;
}

/// Rounding to nearest with `inexact` raised is the usual state, and an emulator's fastest.
uint64_t random_fcsr(Choices& choices) {
  if (choices.one_in(2)) {
    return 1;
  }
  const uint64_t rounding = choices.below(5);
  return rounding << 5 | (choices.one_in(4) ? choices.below(32) : 0);
}

}  // namespace lab::fuzz::rv64
