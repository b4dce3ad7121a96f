// RUN: not kit-diff --json --lanes ref,jit-O0 %s | FileCheck %s
// CHECK: "verdict":"undefined"
#include <stdlib.h>
#include <string.h>

struct span {
  char *bytes;
  int size;
};

int main(void) {
  struct span original = {calloc(4, 1), 4}, copy;
  memcpy(&copy, &original, sizeof copy);
  // CHECK-SAME: "kind":"out-of-bounds"{{.*}}"line":[[@LINE+1]],
  return copy.bytes[copy.size];
}
