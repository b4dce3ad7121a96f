// Every kind of frame has unwind rules, so the host's unwinder walks through all of them.
// REQUIRES: gcc
// RUN: kit cc -O0 -c %s -o %t.o && gcc -rdynamic %t.o -o %t && %t | FileCheck %s
// RUN: kit cc -O2 -c %s -o %t.o && gcc -rdynamic %t.o -o %t && %t | FileCheck %s
// RUN: kit cc -O2 -rdynamic %s -o %t && %t | FileCheck %s
#include <execinfo.h>
#include <stdarg.h>
#include <unistd.h>

#define FRAME __attribute__((noinline))
volatile int zero;

// CHECK: (innermost+
FRAME int innermost(void) {
  void* addresses[16];
  backtrace_symbols_fd(addresses, backtrace(addresses, 16), STDOUT_FILENO);
  return zero;
}

// CHECK-NEXT: (after_early_return+
FRAME int after_early_return(int a, int b) {
  if (a == zero) {
    return b;
  }
  return innermost() * a + zero * b;
}

// CHECK-NEXT: (with_moving_stack+
FRAME int with_moving_stack(int size) {
  volatile char bytes[size];
  bytes[0] = 1;
  return after_early_return(bytes[0], size) * bytes[0];
}

// CHECK-NEXT: (variadic+
FRAME int variadic(int count, ...) {
  va_list arguments;
  va_start(arguments, count);
  int result = with_moving_stack(va_arg(arguments, int)) + zero;
  va_end(arguments);
  return result;
}

// CHECK-NEXT: (main+
int main(void) {
  return variadic(8, 100, 2, 3, 4, 5, 6, 7, 8) + zero;
}
