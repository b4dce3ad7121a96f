// RUN: not kit-diff --json --lanes ref,jit-O0 %s | FileCheck %s
// CHECK: "verdict":"undefined"

int main(void) {
  int *wild = (int *)0x123456789000;
  // CHECK-SAME: "kind":"invalid-address"{{.*}}"line":[[@LINE+1]],
  return *wild;
}
