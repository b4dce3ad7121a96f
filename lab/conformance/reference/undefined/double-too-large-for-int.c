// RUN: not kit-diff --json --lanes ref,jit-O0 %s | FileCheck %s
// CHECK: "verdict":"undefined"

int main(int count, char **words) {
  double large = 2147483648.0 * count;
  // CHECK-SAME: "kind":"float-conversion"{{.*}}"line":[[@LINE+1]],
  int narrowed = large;
  return narrowed == 0;
}
