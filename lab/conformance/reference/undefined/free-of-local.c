// RUN: not kit-diff --json --lanes ref,jit-O0 %s | FileCheck %s
// CHECK: "verdict":"undefined"
#include <stdlib.h>

int main(void) {
  int local = 0;
  int *address = &local;
  // CHECK-SAME: "kind":"invalid-free"{{.*}}"line":[[@LINE+1]],
  free(address);
}
