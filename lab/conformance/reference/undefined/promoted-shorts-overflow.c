// RUN: not kit-diff --json --lanes ref,jit-O0 %s | FileCheck %s
// CHECK: "verdict":"undefined"

int main(void) {
  unsigned short large = 65535;
  // CHECK-SAME: "kind":"signed-overflow"{{.*}}"line":[[@LINE+1]],
  unsigned square = large * large;
  return square == 0;
}
