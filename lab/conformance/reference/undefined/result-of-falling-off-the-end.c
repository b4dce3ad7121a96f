// RUN: not kit-diff --json --lanes ref,jit-O0 %s | FileCheck %s
// CHECK: "verdict":"undefined"

static int sign(int number) {
  if (number < 0) {
    return -1;
  }
}

int main(void) {
  sign(1);
  // CHECK-SAME: "kind":"missing-return-value"{{.*}}"line":[[@LINE+1]],
  int result = sign(1);
  return result;
}
