// RUN: not kit-diff --json --lanes ref,jit-O0 %s | FileCheck %s
// CHECK: "verdict":"undefined"
#include <setjmp.h>
#include <stdio.h>

static jmp_buf buffer;

int main(void) {
  int unchanged = 1, changed = 1;
  volatile int kept = 1;
  if (setjmp(buffer) == 0) {
    changed = kept = 2;
    longjmp(buffer, 1);
  }
  printf("%d %d\n", unchanged, kept);
  // CHECK-SAME: "kind":"uninitialised-read"{{.*}}"line":[[@LINE+1]],
  printf("%d\n", changed);
}
