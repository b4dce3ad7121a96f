// RUN: not kit-diff --json --lanes ref,jit-O0 %s | FileCheck %s
// CHECK: "verdict":"undefined"
#include <stdlib.h>

int main(void) {
  char *block = malloc(8);
  block++;
  // CHECK-SAME: "kind":"invalid-free"{{.*}}"line":[[@LINE+1]],
  free(block);
}
