// Host functions of every kind of signature.
// RUN: kit run --no-jit %s | FileCheck %s
// RUN: kit run --no-jit -O0 --dispatch=switch %s | FileCheck %s
#define _GNU_SOURCE
#include <ctype.h>
#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

static void twice(const char *format, ...) {
  va_list first, second;
  va_start(first, format);
  va_copy(second, first);
  vprintf(format, first);
  vprintf(format, second);
  va_end(second);
  va_end(first);
}

int main(int count, char **words) {
  // CHECK: 1 2 3 4 5 6 7 8 0.5 1.5 2.5 3.5 4.5 5.5 6.5 7.5 8.5 9.25 end
  printf("%d %d %d %d %d %d %d %ld %g %g %g %g %g %g %g %g %g %Lg %s\n", 1, 2, 3, 4, 5, 6, 7, 8L,
         0.5, 1.5, 2.5, 3.5, 4.5, 5.5, 6.5, 7.5, 8.5, 9.25L, "end");
  // CHECK-NEXT: 12 1024 0.375
  printf("%g %Lg %Lg\n", ldexpf(1.5f * count, 3), powl(2 * count, 10), strtold("0.375", NULL));
  div_t narrow = div(17 * count, 5);
  ldiv_t wide = ldiv(-50000000001 * count, 10);
  // CHECK-NEXT: 3 2 -5000000000 -1
  printf("%d %d %ld %ld\n", narrow.quot, narrow.rem, wide.quot, wide.rem);
  int (*volatile through_pointer)(int) = toupper;
  // CHECK-NEXT: Q
  printf("%c\n", through_pointer('q'));
  // CHECK-NEXT: 1 2 3 4 5 6 7 0.5 2.25 x
  // CHECK-NEXT: 1 2 3 4 5 6 7 0.5 2.25 x
  twice("%d %d %d %d %d %d %d %g %Lg %s\n", 1, 2, 3, 4, 5, 6, 7, 0.5, 2.25L, "x");
  return words[count] != NULL;
}
