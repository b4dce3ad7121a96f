// RUN: not kit-diff --json --lanes ref,jit-O0 %s | FileCheck %s
// CHECK: "verdict":"undefined"
#include <stdlib.h>

int main(void) {
  char *text = calloc(4, 1), *cursor = text + 1;
  text = realloc(text, 400);
  // CHECK-SAME: "kind":"use-after-free"{{.*}}"line":[[@LINE+1]],
  return *cursor;
}
