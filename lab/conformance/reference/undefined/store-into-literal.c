// RUN: not kit-diff --json --lanes ref,jit-O0 %s | FileCheck %s
// CHECK: "verdict":"undefined"

int main(void) {
  char *name = "literal";
  // CHECK-SAME: "kind":"write-to-literal"{{.*}}"line":[[@LINE+1]],
  name[0] = 'L';
}
