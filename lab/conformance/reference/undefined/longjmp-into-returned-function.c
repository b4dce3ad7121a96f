// RUN: not kit-diff --json --lanes ref,jit-O0 %s | FileCheck %s
// CHECK: "verdict":"undefined"
#include <setjmp.h>

static jmp_buf buffer;

static int prepare(void) {
  if (setjmp(buffer)) {
    return 1;
  }
  return 0;
}

int main(void) {
  prepare();
  // CHECK-SAME: "kind":"invalid-jump"{{.*}}"line":[[@LINE+1]],
  longjmp(buffer, 1);
}
