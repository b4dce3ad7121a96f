// RUN: not kit-diff --json --lanes ref,jit-O0 %s | FileCheck %s
// CHECK: "verdict":"undefined"
#include <stdlib.h>

int main(void) {
  char *block = malloc(8), *alias = block;
  free(block);
  // CHECK-SAME: "kind":"double-free"{{.*}}"line":[[@LINE+1]],
  free(alias);
}
