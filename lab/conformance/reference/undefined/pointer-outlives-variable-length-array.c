// RUN: not kit-diff --json --lanes ref,jit-O0 %s | FileCheck %s
// CHECK: "verdict":"undefined"

int main(int count, char **words) {
  char *kept;
  {
    char bytes[count];
    bytes[0] = 1;
    kept = bytes;
  }
  // CHECK-SAME: "kind":"use-after-scope"{{.*}}"line":[[@LINE+1]],
  return *kept;
}
