// RUN: not kit-diff --json --lanes ref,jit-O0 %s | FileCheck %s
// CHECK: "verdict":"undefined"

int main(void) {
  int *outer;
  {
    int inner = 1;
    outer = &inner;
  }
  // CHECK-SAME: "kind":"use-after-scope"{{.*}}"line":[[@LINE+1]],
  return *outer;
}
