// A trap names its source, with and without -g, and after inlining.
// RUN: not --crash kit run --no-jit -O0 %s 2>&1 | FileCheck %s --check-prefixes=CHECK,CALLS
// RUN: not --crash kit run --no-jit -O2 -g %s 2>&1 | FileCheck %s
static int divide(int divisor) {
  // CHECK: trap: division by zero
  // CHECK-NEXT: at {{.*}}interpreter.c:[[@LINE+1]]:
  return 100 / divisor;
}

int main(int count, char **words) {
  // CALLS-NEXT: in main at {{.*}}interpreter.c:[[@LINE+1]]:
  return divide(count - 1);
}
