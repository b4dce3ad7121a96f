// RUN: not kit-diff --json --lanes ref,jit-O0 %s | FileCheck %s
// CHECK: "verdict":"undefined"

int main(void) {
  char first[16] = {0}, second[16] = {0};
  long distance = (long)second - (long)first;
  // CHECK-SAME: "kind":"out-of-bounds"{{.*}}"line":[[@LINE+1]],
  return first[distance];
}
