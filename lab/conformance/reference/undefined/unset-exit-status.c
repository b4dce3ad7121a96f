// RUN: not kit-diff --json --lanes ref,jit-O0 %s | FileCheck %s
// CHECK: "verdict":"undefined"

int main(void) {
  int status;
  // CHECK-SAME: "kind":"uninitialised-read"{{.*}}"line":[[@LINE+1]],
  return status;
}
