// RUN: not kit-diff --json --lanes ref,jit-O0 %s | FileCheck %s
// CHECK: "verdict":"undefined"
#include <stdlib.h>

int main(void) {
  int *stale = malloc(sizeof(int));
  free(stale);
  int *fresh = malloc(sizeof(int));
  // CHECK-SAME: "kind":"use-after-free"{{.*}}"line":[[@LINE+1]],
  *stale = 1;
  free(fresh);
}
