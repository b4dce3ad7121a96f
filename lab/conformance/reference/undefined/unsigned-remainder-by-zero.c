// RUN: not kit-diff --json --lanes ref,jit-O0 %s | FileCheck %s
// CHECK: "verdict":"undefined"

unsigned long buckets;

int main(void) {
  // CHECK-SAME: "kind":"division-by-zero"{{.*}}"line":[[@LINE+1]],
  return 10 % buckets;
}
