// RUN: not kit-diff --json --lanes ref,jit-O0 %s | FileCheck %s
// CHECK: "verdict":"undefined"

static int add(int first, int second) {
  return first + second;
}

int main(void) {
  int (*wrong)(int) = (int (*)(int))add;
  // CHECK-SAME: "kind":"wrong-call-type"{{.*}}"line":[[@LINE+1]],
  return wrong(1);
}
