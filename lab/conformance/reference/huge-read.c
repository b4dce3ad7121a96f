// The evaluator's buffer for input must not take whatever size a program asks for.
// RUN: not kit-diff --lanes ref,jit-O0 --json %s | FileCheck %s
// CHECK: "verdict":"inconclusive"
// CHECK-SAME: "name":"ref","status":"unsupported"
// CHECK-SAME: more than 1 GiB of input
#include <stdint.h>
#include <unistd.h>

int main(void) {
  char bytes[4];
  volatile size_t size = SIZE_MAX;
  return read(0, bytes, size) > 4;
}
