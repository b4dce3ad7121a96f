// RUN: not kit-diff --json --lanes ref,jit-O0 %s | FileCheck %s
// CHECK: "verdict":"undefined"
#include <limits.h>

int main(void) {
  long counter = LONG_MAX;
  // CHECK-SAME: "kind":"signed-overflow"{{.*}}"line":[[@LINE+1]],
  counter++;
}
