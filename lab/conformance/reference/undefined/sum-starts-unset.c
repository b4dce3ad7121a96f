// RUN: not kit-diff --json --lanes ref,jit-O0 %s | FileCheck %s
// CHECK: "verdict":"undefined"

int main(void) {
  int sum;
  for (int i = 0; i < 3; i++) {
    // CHECK-SAME: "kind":"uninitialised-read"{{.*}}"line":[[@LINE+1]],
    sum += i;
  }
  return sum;
}
