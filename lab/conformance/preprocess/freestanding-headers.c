// The built-in headers work with the C library's and without them.
// RUN: kit run -Werror %s
// RUN: kit run -Werror -ffreestanding --sysroot=%t.nowhere %s
#include <float.h>
#include <iso646.h>
#include <limits.h>
#include <stdalign.h>
#include <stdarg.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <stdnoreturn.h>

_Static_assert(INT_MIN == -2147483647 - 1 and UINT_MAX == 4294967295u and USHRT_MAX == 65535, "");
_Static_assert(ULLONG_MAX == UINT64_C(18446744073709551615) and INT8_MIN == -128, "");
_Static_assert(SIZE_MAX == (size_t)-1 and sizeof(intptr_t) == sizeof NULL, "");
_Static_assert(alignof(max_align_t) == 16 and offsetof(struct { bool a; int b; }, b) == 4, "");
#if __STDC_HOSTED__ && !defined PATH_MAX
#error the C library's limits are missing
#endif

static int second(int count, ...) {
  va_list list;
  va_start(list, count);
  va_arg(list, double);
  const int value = va_arg(list, int);
  va_end(list);
  return value;
}

int main(void) {
  volatile long double one = 1;
  if (one + LDBL_EPSILON == one or one + LDBL_EPSILON / 2 != one or FLT_MAX != 3.40282347e38f or
      DBL_MAX != 1.7976931348623157e308 or DBL_MIN != 2.2250738585072014e-308) {
    return 1;
  }
  atomic_int counter = 1;
  atomic_flag flag = ATOMIC_FLAG_INIT;
  int expected = 0;
  atomic_store(&counter, atomic_load(&counter) + 1);
  if (atomic_fetch_add(&counter, 3) != 2 or atomic_compare_exchange_strong(&counter, &expected, 9) or
      expected != 5 or atomic_exchange(&counter, 0) != 5 or atomic_flag_test_and_set(&flag) or
      not atomic_flag_test_and_set(&flag)) {
    return 2;
  }
  return second(2, 1.0, 7) != 7;
}
