// `__builtin_return_address(0)` lies in the caller, just after the call.
// RUN: kit run %s
// RUN: kit-diff --lanes gcc-O0,native-O0,native-O2,aa64-O0,aa64-O2,rv64-O0,rv64-O2 %s
#include <stdint.h>

#include "../Inputs/expect.h"

static __attribute__((noinline)) uintptr_t leaf(void) {
  return (uintptr_t)__builtin_return_address(0);
}

static __attribute__((noinline)) uintptr_t variadic(int count, ...) {
  volatile char buffer[count];
  buffer[0] = leaf();
  return (uintptr_t)__builtin_return_address(0);
}

int main(void) {
  const uintptr_t first = leaf(), second = variadic(100, 1.0);
  EXPECT((uintptr_t)main < first && first < second && second < (uintptr_t)main + 200);
  return OUTCOME;
}
