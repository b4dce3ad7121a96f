// RUN: not kit-diff --json --lanes ref,jit-O0 %s | FileCheck %s
// CHECK: "verdict":"undefined"

int main(int count, char **words) {
  float negative = -count;
  // CHECK-SAME: "kind":"float-conversion"{{.*}}"line":[[@LINE+1]],
  return (unsigned)negative == 0;
}
