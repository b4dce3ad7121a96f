// RUN: not kit-diff --json --lanes ref,jit-O0 %s | FileCheck %s
// CHECK: "verdict":"undefined"

int before[4], table[4] = {1, 2, 3, 4};

static int previous(const int *element) {
  // CHECK-SAME: "kind":"out-of-bounds"{{.*}}"line":[[@LINE+1]],
  return element[-1];
}

int main(void) {
  return previous(table);
}
