// What C leaves undefined keeps the IR's meaning, however hard the next compiler optimizes.
// REQUIRES: gcc, clang
// RUN: kit cc --emit=c -fportable-edges %s -o %t.c
// RUN: gcc -O2 -fsanitize=undefined -fno-sanitize-recover %t.c -o %t.gcc && %t.gcc | FileCheck %s
// RUN: clang -O2 %t.c -o %t.clang && %t.clang | FileCheck %s
int printf(const char*, ...);

int grows(int value) { return value + 1 > value; }
int shifted(int value, int count) { return value << count; }
int quotient(int a, int b) { return a / b; }
int truncated(double value) { return (int)value; }
int punned(int* integer, float* number) {
  *integer = 1;
  *number = 0;
  return *integer;
}

int main(void) {
  int cell;
  // CHECK: 0 -2 -2147483648 2147483647 0
  printf("%d %d %d %d %d\n", grows(2147483647), shifted(-1, 33), quotient(-2147483647 - 1, -1),
         truncated(1e30), punned(&cell, (float*)&cell));
}
