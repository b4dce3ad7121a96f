// Built twice: as a native library, and for the interpreter. Each side calls the other.
#include "signatures.h"

#include <stdarg.h>
#include <stdio.h>

static struct mixed mixed(struct mixed value, signed char small, float factor) {
  return (struct mixed){value.weight * factor, value.height + small, value.count + 1};
}

static struct large large(int first, struct large value) {
  value.values[0] = first;
  value.values[4] *= 2;
  return value;
}

static struct extended extended(long double left, struct extended right) {
  return (struct extended){left - right.value};
}

static __int128 wide(long a, long b, long c, long d, long e, __int128 value) {
  return value * (a + b + c + d + e);
}

static double variadic(int count, ...) {
  va_list arguments;
  va_start(arguments, count);
  double sum = 0;
  while (count-- > 0) {
    struct mixed next = va_arg(arguments, struct mixed);
    sum += next.weight * next.count;
  }
  va_end(arguments);
  return sum;
}

static void exercise(const struct callbacks *each) {
  struct mixed one = each->mixed((struct mixed){1.5f, 2, 3}, -5, 4);
  printf("%g %g %ld\n", one.weight, one.height, one.count);
  struct large five = each->large(9, (struct large){{1, 2, 3, 4, 5}});
  printf("%ld %ld %ld\n", five.values[0], five.values[2], five.values[4]);
  printf("%Lg\n", each->extended(2.5L, (struct extended){0.25L}).value);
  printf("%ld\n", (long)(each->wide(1, 2, 3, 4, 5, (__int128)7 << 64) >> 64));
  printf("%g\n", each->variadic(7, one, one, one, one, one, one, one));
}

#ifdef NATIVE
const struct callbacks native_callbacks = {mixed, large, extended, wide, variadic};
_Thread_local int native_counter = 41;

void call_each(const struct callbacks *callbacks) {
  native_counter++;
  exercise(callbacks);
}
#else
int main(void) {
  const struct callbacks own = {mixed, large, extended, wide, variadic};
  exercise(&native_callbacks);
  call_each(&own);
  exercise(&own);
  printf("%d\n", native_counter);
}
#endif
