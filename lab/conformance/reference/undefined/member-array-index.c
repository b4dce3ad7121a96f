// RUN: not kit-diff --json --lanes ref,jit-O0 %s | FileCheck %s
// CHECK: "verdict":"undefined"

struct record {
  int values[2];
  int next;
};

int main(void) {
  struct record record = {{1, 2}, 3};
  int index = 2;
  // CHECK-SAME: "kind":"out-of-bounds"{{.*}}"line":[[@LINE+1]],
  return record.values[index];
}
