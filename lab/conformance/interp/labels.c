// Label tables, label differences, and values that rotate through a loop's phis.
// RUN: kit run --no-jit %s | FileCheck %s
// RUN: kit run --no-jit -O0 --dispatch=switch %s | FileCheck %s
#include <stdio.h>

static int run(const char *code) {
  static void *const steps[] = {&&stop, &&add, &&twice};
  int value = 0;
  goto *steps[*code++];
add:
  value += 3;
  goto *steps[*code++];
twice:
  value *= 2;
  goto *(&&add + ((char *)steps[*code++] - (char *)&&add));
stop:
  return value;
}

int main(int count, char **words) {
  // CHECK: 30
  printf("%d\n", run("\1\2\2\1\2"));
  int a = 1, b = 2, c = 3, d = 4;
  double x = 0.5, y = 1.5;
  for (int i = 0; i < 6 + count; i++) {
    int first = a;
    d = a;
    a = b;
    b = c;
    c = first;
    double kept = x;
    x = y;
    y = kept;
  }
  // CHECK-NEXT: 2 3 1 1 1.5 0.5
  printf("%d %d %d %d %g %g\n", a, b, c, d, x, y);
}
