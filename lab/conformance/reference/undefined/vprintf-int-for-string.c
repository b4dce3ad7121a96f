// RUN: not kit-diff --json --lanes ref,jit-O0 %s | FileCheck %s
// CHECK: "verdict":"undefined"
#include <stdarg.h>
#include <stdio.h>

static void report(const char *format, ...) {
  va_list arguments;
  va_start(arguments, format);
  // CHECK-SAME: "kind":"printf-mismatch"{{.*}}"line":[[@LINE+1]],
  vprintf(format, arguments);
  va_end(arguments);
}

int main(void) {
  report("%s\n", 1);
}
