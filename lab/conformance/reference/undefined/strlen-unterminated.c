// RUN: not kit-diff --json --lanes ref,jit-O0 %s | FileCheck %s
// CHECK: "verdict":"undefined"
#include <string.h>

int main(void) {
  char letters[3] = "abc";
  // CHECK-SAME: "kind":"out-of-bounds"{{.*}}"line":[[@LINE+1]],
  return strlen(letters);
}
