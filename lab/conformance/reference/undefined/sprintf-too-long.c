// RUN: not kit-diff --json --lanes ref,jit-O0 %s | FileCheck %s
// CHECK: "verdict":"undefined"
#include <stdio.h>

int main(void) {
  char digits[4];
  // CHECK-SAME: "kind":"out-of-bounds"{{.*}}"line":[[@LINE+1]],
  sprintf(digits, "%d", 1000);
}
