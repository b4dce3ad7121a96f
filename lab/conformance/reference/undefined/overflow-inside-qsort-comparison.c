// RUN: not kit-diff --json --lanes ref,jit-O0 %s | FileCheck %s
// CHECK: "verdict":"undefined"
#include <limits.h>
#include <stdlib.h>

static int by_difference(const void *first, const void *second) {
  // CHECK-SAME: "kind":"signed-overflow"{{.*}}"line":[[@LINE+1]],
  return *(const int *)first - *(const int *)second;
}

int main(void) {
  int numbers[] = {INT_MAX, -2};
  qsort(numbers, 2, sizeof numbers[0], by_difference);
}
