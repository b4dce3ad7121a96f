// RUN: not kit-diff --json --lanes ref,jit-O0 %s | FileCheck %s
// CHECK: "verdict":"undefined"

int main(int count, char **words) {
  // CHECK-SAME: "kind":"bad-shift"{{.*}}"line":[[@LINE+1]],
  return (count + 2) << 31;
}
