// Only a result that needs no rounding leaves `inexact` clear.
// RUN: %{guest-cc} -static %s -o %t.elf -lm
// RUN: echo ok > %t.expected
// RUN: %{on-every-emulator} %t.elf
#include <fenv.h>

#include "Inputs/expect.h"

#define EXPECT_FLAGS(type, left, op, right, flags)  \
  do {                                              \
    volatile type a = left, b = right, result;      \
    feclearexcept(FE_ALL_EXCEPT);                   \
    result = a op b;                                \
    (void)result;                                   \
    EXPECT(fetestexcept(FE_ALL_EXCEPT) == (flags)); \
  } while (0)

int main(void) {
  EXPECT_FLAGS(float, 3, *, 0x3fffff, 0);
  EXPECT_FLAGS(float, 3, *, 0x7fffff, FE_INEXACT);
  EXPECT_FLAGS(double, 3, *, 0x7ffffffffffff, 0);
  EXPECT_FLAGS(double, 3, *, 0xfffffffffffff, FE_INEXACT);
  EXPECT_FLAGS(double, 0x1p53, -, 1, 0);
  EXPECT_FLAGS(double, 0x1p53, +, 1, FE_INEXACT);
  EXPECT_FLAGS(double, 0x1p-1000, *, 0x1p-74, 0);
  EXPECT_FLAGS(double, 0x1p-1000, *, 0x1p-75, FE_INEXACT | FE_UNDERFLOW);
  EXPECT_FLAGS(double, 0x1p1000, *, 0x1p24, FE_INEXACT | FE_OVERFLOW);
  puts("ok");
}
