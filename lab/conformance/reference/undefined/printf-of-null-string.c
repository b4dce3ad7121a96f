// RUN: not kit-diff --json --lanes ref,jit-O0 %s | FileCheck %s
// CHECK: "verdict":"undefined"
#include <stdio.h>

char *nothing;

int main(void) {
  // CHECK-SAME: "kind":"null-access"{{.*}}"line":[[@LINE+1]],
  printf("[%s]\n", nothing);
}
