// RUN: not kit-diff --json --lanes ref,jit-O0 %s | FileCheck %s
// CHECK: "verdict":"undefined"

int main(void) {
  int words[2] = {0};
  int *odd = (int *)((char *)words + 1);
  // CHECK-SAME: "kind":"misaligned-access"{{.*}}"line":[[@LINE+1]],
  return *odd;
}
