// RUN: not kit-diff --json --lanes ref,jit-O0 %s | FileCheck %s
// CHECK: "verdict":"undefined"

static int *counter(void) {
  int count = 1;
  int *address = &count;
  return address;
}

int main(void) {
  int *count = counter();
  // CHECK-SAME: "kind":"use-after-scope"{{.*}}"line":[[@LINE+1]],
  return *count;
}
