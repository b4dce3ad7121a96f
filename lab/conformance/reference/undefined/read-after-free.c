// RUN: not kit-diff --json --lanes ref,jit-O0 %s | FileCheck %s
// CHECK: "verdict":"undefined"
#include <stdlib.h>

struct node {
  struct node *next;
};

int main(void) {
  struct node *node = calloc(1, sizeof *node);
  free(node);
  // CHECK-SAME: "kind":"use-after-free"{{.*}}"line":[[@LINE+1]],
  return node->next != 0;
}
