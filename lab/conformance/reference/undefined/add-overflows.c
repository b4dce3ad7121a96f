// RUN: not kit-diff --json --lanes ref,jit-O0 %s | FileCheck %s
// CHECK: "verdict":"undefined"
#include <limits.h>

int main(int count, char **words) {
  // CHECK-SAME: "kind":"signed-overflow"{{.*}}"line":[[@LINE+1]],
  return INT_MAX + count > 0;
}
