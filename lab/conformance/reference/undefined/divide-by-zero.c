// RUN: not kit-diff --json --lanes ref,jit-O0 %s | FileCheck %s
// CHECK: "verdict":"undefined"

int main(int count, char **words) {
  // CHECK-SAME: "kind":"division-by-zero"{{.*}}"line":[[@LINE+1]],
  return 10 / (count - 1);
}
