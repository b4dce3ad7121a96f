// RUN: not kit-diff --json --lanes ref,jit-O0 %s | FileCheck %s
// CHECK: "verdict":"undefined"

double zero;

int main(void) {
  // CHECK-SAME: "kind":"float-conversion"{{.*}}"line":[[@LINE+1]],
  return (long)(zero / zero) == 0;
}
