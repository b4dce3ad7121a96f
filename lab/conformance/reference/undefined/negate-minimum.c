// RUN: not kit-diff --json --lanes ref,jit-O0 %s | FileCheck %s
// CHECK: "verdict":"undefined"
#include <limits.h>

int main(void) {
  int least = INT_MIN;
  // CHECK-SAME: "kind":"signed-overflow"{{.*}}"line":[[@LINE+1]],
  return -least > 0;
}
