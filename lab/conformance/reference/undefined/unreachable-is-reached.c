// RUN: not kit-diff --json --lanes ref,jit-O0 %s | FileCheck %s
// CHECK: "verdict":"undefined"

int main(int count, char **words) {
  if (count == 1) {
    // CHECK-SAME: "kind":"unreachable-reached"{{.*}}"line":[[@LINE+1]],
    __builtin_unreachable();
  }
}
