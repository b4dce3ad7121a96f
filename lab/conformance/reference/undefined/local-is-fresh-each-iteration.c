// RUN: not kit-diff --json --lanes ref,jit-O0 %s | FileCheck %s
// CHECK: "verdict":"undefined"
#include <stdio.h>

int main(void) {
  for (int i = 0; i < 2; i++) {
    int carried;
    if (i == 0) {
      carried = 1;
    }
    // CHECK-SAME: "kind":"uninitialised-read"{{.*}}"line":[[@LINE+1]],
    printf("%d\n", carried);
  }
}
