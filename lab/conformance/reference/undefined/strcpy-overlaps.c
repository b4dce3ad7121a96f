// RUN: not kit-diff --json --lanes ref,jit-O0 %s | FileCheck %s
// CHECK: "verdict":"undefined"
#include <string.h>

int main(void) {
  char text[] = "overlapping";
  // CHECK-SAME: "kind":"overlapping-memcpy"{{.*}}"line":[[@LINE+1]],
  strcpy(text, text + 2);
}
