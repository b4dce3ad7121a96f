// RUN: not kit-diff --json --lanes ref,jit-O0 %s | FileCheck %s
// CHECK: "verdict":"undefined"

void (*handler)(void);

int main(void) {
  // CHECK-SAME: "kind":"null-access"{{.*}}"line":[[@LINE+1]],
  handler();
}
