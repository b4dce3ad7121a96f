// RUN: not kit-diff --json --lanes ref,jit-O0 %s | FileCheck %s
// CHECK: "verdict":"undefined"
#include <stdio.h>

int main(void) {
  // CHECK-SAME: "kind":"printf-mismatch"{{.*}}"line":[[@LINE+1]],
  printf("%f\n", 1);
}
