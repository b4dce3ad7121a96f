// RUN: not kit-diff --json --lanes ref,jit-O0 %s | FileCheck %s
// CHECK: "verdict":"undefined"

struct pair {
  int first, second;
} *nothing;

int main(void) {
  // CHECK-SAME: "kind":"null-access"{{.*}}"line":[[@LINE+1]],
  return nothing->second;
}
