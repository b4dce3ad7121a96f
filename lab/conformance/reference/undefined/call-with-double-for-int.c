// RUN: not kit-diff --json --lanes ref,jit-O0 %s | FileCheck %s
// CHECK: "verdict":"undefined"

static int twice(int number) {
  return 2 * number;
}

int main(void) {
  int (*wrong)(double) = (int (*)(double))twice;
  // CHECK-SAME: "kind":"wrong-call-type"{{.*}}"line":[[@LINE+1]],
  return wrong(1.0);
}
