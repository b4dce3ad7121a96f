// RUN: not kit-diff --json --lanes ref,jit-O0 %s | FileCheck %s
// CHECK: "verdict":"undefined"
#include <stdio.h>
#include <stdlib.h>

int main(void) {
  int *numbers = malloc(2 * sizeof(int));
  numbers[0] = 1;
  // CHECK-SAME: "kind":"uninitialised-read"{{.*}}"line":[[@LINE+1]],
  printf("%d\n", numbers[1]);
}
