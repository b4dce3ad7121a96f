// RUN: not kit-diff --json --lanes ref,jit-O0 %s | FileCheck %s
// CHECK: "verdict":"undefined"
#include <string.h>

int main(void) {
  char first[4], second[4] = {0};
  first[0] = 0;
  // CHECK-SAME: "kind":"uninitialised-read"{{.*}}"line":[[@LINE+1]],
  return memcmp(first, second, sizeof first);
}
