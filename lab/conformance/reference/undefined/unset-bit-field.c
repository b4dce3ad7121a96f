// RUN: not kit-diff --json --lanes ref,jit-O0 %s | FileCheck %s
// CHECK: "verdict":"undefined"

struct flags {
  unsigned set : 3, unset : 3;
};

int main(void) {
  struct flags flags;
  flags.set = 5;
  int known = flags.set + 1;
  // CHECK-SAME: "kind":"uninitialised-read"{{.*}}"line":[[@LINE+1]],
  return known + flags.unset;
}
