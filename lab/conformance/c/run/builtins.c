// Built-in functions, on constants and on values known only at run time.
// RUN: kit run -w %s -lm
// RUN: kit-diff --lanes ref,jit-O0,jit-O2,interp %s
#include "../Inputs/expect.h"

#include <float.h>
#include <limits.h>
#include <math.h>

/// `x` is `value`, first as a constant and then from a variable.
#define BOTH(value, condition)                                                 \
  do {                                                                         \
    static const int folded = CONDITION_##condition(value);                    \
    volatile __typeof__(value) variable = value;                               \
    EXPECT(folded && CONDITION_##condition(variable));                         \
  } while (0)

#define CONDITION_bits(x) (__builtin_clz(x) == 20 && __builtin_ctzl(x) == 4 && __builtin_popcount(x) == 3 && \
                           __builtin_parity(x) == 1 && __builtin_ffs(x) == 5 && __builtin_clrsb(-x) == 19)
#define CONDITION_swap(x) (__builtin_bswap16(x) == 0x0403 && __builtin_bswap64(x) == 0x0403020100000000)
#define CONDITION_infinite(x) (isinf(x) == -1 && !isfinite(x) && signbit(x) && fpclassify(x) == FP_INFINITE)
#define CONDITION_subnormal(x) (!isnormal(x) && isfinite(x) && fpclassify(x) == FP_SUBNORMAL)
#define CONDITION_nan(x) (isnan(x) && isunordered(x, 1) && !isless(x, 1.0) && !islessgreater(x, 1.0))
#define CONDITION_sign(x) (__builtin_copysignl(2, x) == -2 && __builtin_fabsl(x) == 0 && signbit(x))

int main(void) {
  BOTH(0x830, bits);
  BOTH(0x01020304, swap);
  BOTH(-HUGE_VAL, infinite);
  BOTH(-HUGE_VALL, infinite);
  BOTH(FLT_MIN / 2, subnormal);
  BOTH(NAN, nan);
  BOTH(-0.0L, sign);

  volatile long large = LONG_MAX;
  volatile int minus_one = -1;
  unsigned char byte;
  unsigned long natural;
  int integer;
  EXPECT(__builtin_add_overflow(200, 100, &byte) && byte == 44);
  EXPECT(!__builtin_add_overflow(large, large, &natural) && natural == ULONG_MAX - 1);
  EXPECT(__builtin_mul_overflow(minus_one, 1UL, &natural) && natural == ULONG_MAX);
  EXPECT(!__builtin_sub_overflow(1U, 2U, &integer) && integer == -1);
  EXPECT(__builtin_smul_overflow(65536, 32768, &integer) && __builtin_add_overflow_p(large, 1, 0L));

  EXPECT(__builtin_constant_p(1 + 2) && !__builtin_constant_p(large) && __builtin_strlen("four") == 4);
  EXPECT(__builtin_types_compatible_p(const int[], int[2]) && !__builtin_types_compatible_p(char, signed char));
  EXPECT(sizeof __builtin_choose_expr(0, 1.0, 'a') == sizeof(int) && __builtin_expect(large, 0) == LONG_MAX);
  EXPECT(__builtin_abs(minus_one) == 1 && sqrt(-minus_one * 9) == 3 && isnan(sqrt(minus_one)));
  char text[8];
  EXPECT(__builtin_strcmp(__builtin_memcpy(text, "abc", 4), "abc") == 0);
  EXPECT(__has_builtin(__builtin_clzll) && !__has_builtin(__builtin_nothing) && __has_attribute(packed));
  return OUTCOME;
}
