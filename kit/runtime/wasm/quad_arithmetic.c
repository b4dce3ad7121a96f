// Multiplication and division of binary128 numbers, rounded to nearest. They take the place of
// those in LLVM 19's compiler-rt, which are sometimes wrong in the last bit.
typedef unsigned long long u64;
typedef unsigned __int128 u128;

enum { fraction_width = 112, spare_width = 127 - fraction_width };
enum { bias = 0x3fff, infinite_exponent = 0x7fff };

static const u128 sign_bit = (u128)1 << 127;
static const u128 leading_bit = (u128)1 << fraction_width;
static const u128 infinity = (u128)infinite_exponent << fraction_width;
static const u128 quiet_nan = (u128)(2 * infinite_exponent + 1) << (fraction_width - 1);

typedef union {
  long double value;
  u128 bits;
} Quad;

typedef struct {
  int exponent;
  /// Its highest bit is `leading_bit`.
  u128 significand;
} Parts;

static u128 bits_of(long double value) {
  return (Quad){.value = value}.bits;
}

static long double value_of(u128 bits) {
  return (Quad){.bits = bits}.value;
}

/// The magnitude is finite and not zero.
static Parts unpack(u128 magnitude) {
  Parts parts = {(int)(magnitude >> fraction_width), magnitude & (leading_bit - 1)};
  if (parts.exponent != 0) {
    parts.significand |= leading_bit;
    return parts;
  }
  for (parts.exponent = 1; parts.significand < leading_bit; --parts.exponent) {
    parts.significand <<= 1;
  }
  return parts;
}

/// Bit 127 of `significand` stands for 1, and it or the next is set. Bit 0 is set if any was lost.
static u128 round_and_pack(int exponent, u128 significand) {
  if (significand < sign_bit) {
    significand <<= 1;
    --exponent;
  }
  if (exponent >= infinite_exponent) {
    return infinity;
  }
  if (exponent <= 0) {
    const int shift = 1 - exponent;
    significand = shift < 128 ? significand >> shift | (significand << (128 - shift) != 0) : 1;
    exponent = 1;
  }
  // The leading bit carries into the exponent, and so does a rounding that overflows.
  const u128 magnitude = ((u128)(exponent - 1) << fraction_width) + (significand >> spare_width);
  const unsigned half = 1u << (spare_width - 1);
  const unsigned rest = (unsigned)significand & (2 * half - 1);
  return magnitude + (rest > half || (rest == half && (magnitude & 1) != 0));
}

/// The high half of the product, with bit 0 set if the low half is not zero.
static u128 high_product(u128 left, u128 right) {
  const u128 low = (u128)(u64)left * (u64)right;
  const u128 first_middle = (left >> 64) * (u64)right + (low >> 64);
  const u128 second_middle = (right >> 64) * (u64)left + (u64)first_middle;
  const u128 high = (left >> 64) * (right >> 64) + (first_middle >> 64) + (second_middle >> 64);
  return high | (((u64)second_middle | (u64)low) != 0);
}

/// As `round_and_pack` wants it.
static u128 quotient_of(u128 remainder, u128 divisor) {
  u128 quotient = 0;
  for (int count = 0; count < 128; ++count) {
    const int fits = remainder >= divisor;
    quotient = quotient << 1 | fits;
    remainder = (fits ? remainder - divisor : remainder) << 1;
  }
  return quotient | (remainder != 0);
}

static u128 multiply_magnitudes(u128 left, u128 right) {
  if (left == infinity || right == infinity) {
    return left == 0 || right == 0 ? quiet_nan : infinity;
  }
  if (left == 0 || right == 0) {
    return 0;
  }
  const Parts first = unpack(left);
  const Parts second = unpack(right);
  return round_and_pack(
      first.exponent + second.exponent - bias + 1,
      high_product(first.significand << spare_width, second.significand << spare_width));
}

static u128 divide_magnitudes(u128 left, u128 right) {
  if (left == infinity || right == 0) {
    return left == right ? quiet_nan : infinity;
  }
  if (left == 0 || right == infinity) {
    return 0;
  }
  const Parts first = unpack(left);
  const Parts second = unpack(right);
  return round_and_pack(first.exponent - second.exponent + bias,
                        quotient_of(first.significand, second.significand));
}

static long double apply(u128 operation(u128, u128), long double left, long double right) {
  const u128 first = bits_of(left) & ~sign_bit;
  const u128 second = bits_of(right) & ~sign_bit;
  if (first > infinity || second > infinity) {
    return value_of(bits_of(first > infinity ? left : right) | quiet_nan);
  }
  return value_of(((bits_of(left) ^ bits_of(right)) & sign_bit) | operation(first, second));
}

__attribute__((weak, visibility("hidden"))) long double __multf3(long double left,
                                                                 long double right) {
  return apply(multiply_magnitudes, left, right);
}

__attribute__((weak, visibility("hidden"))) long double __divtf3(long double left,
                                                                 long double right) {
  return apply(divide_magnitudes, left, right);
}
