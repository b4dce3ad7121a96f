// RUN: not kit-diff --json --lanes ref,jit-O0 %s | FileCheck %s
// CHECK: "verdict":"undefined"

int main(void) {
  int squares[4];
  for (int i = 0; i <= 4; i++) {
    // CHECK-SAME: "kind":"out-of-bounds"{{.*}}"line":[[@LINE+1]],
    squares[i] = i * i;
  }
  return squares[0];
}
