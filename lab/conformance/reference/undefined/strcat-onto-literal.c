// RUN: not kit-diff --json --lanes ref,jit-O0 %s | FileCheck %s
// CHECK: "verdict":"undefined"
#include <string.h>

int main(void) {
  char *name = "ab\0\0\0";
  // CHECK-SAME: "kind":"write-to-literal"{{.*}}"line":[[@LINE+1]],
  strcat(name, "c");
}
