// RUN: not kit-diff --json --lanes ref,jit-O0 %s | FileCheck %s
// CHECK: "verdict":"undefined"
#include <stdarg.h>

static int second(int unused, ...) {
  va_list arguments;
  va_start(arguments, unused);
  va_arg(arguments, int);
  // CHECK-SAME: "kind":"va-arg-mismatch"{{.*}}"line":[[@LINE+1]],
  return va_arg(arguments, int);
}

int main(void) {
  return second(0, 1);
}
