// RUN: not kit-diff --json --lanes ref,jit-O0 %s | FileCheck %s
// CHECK: "verdict":"undefined"

struct point {
  int x, y;
};

int main(void) {
  struct point partial;
  partial.x = 1;
  struct point copy = partial;
  // CHECK-SAME: "kind":"uninitialised-read"{{.*}}"line":[[@LINE+1]],
  return copy.x * copy.y;
}
