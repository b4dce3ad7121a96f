// RUN: not kit-diff --json --lanes ref,jit-O0 %s | FileCheck %s
// CHECK: "verdict":"undefined"
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

int main(void) {
  char *name = strdup("name");
  free(name);
  // CHECK-SAME: "kind":"use-after-free"{{.*}}"line":[[@LINE+1]],
  printf("%s!\n", name);
}
