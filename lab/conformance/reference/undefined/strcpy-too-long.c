// RUN: not kit-diff --json --lanes ref,jit-O0 %s | FileCheck %s
// CHECK: "verdict":"undefined"
#include <string.h>

int main(void) {
  char name[5];
  // CHECK-SAME: "kind":"out-of-bounds"{{.*}}"line":[[@LINE+1]],
  strcpy(name, "hello");
}
