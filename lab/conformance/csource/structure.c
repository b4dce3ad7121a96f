// Loops, conditionals and switches come back as C statements, and temporaries as expressions.
// REQUIRES: gcc
// RUN: kit cc --emit=c %s -o %t.c
// RUN: FileCheck %s --implicit-check-not=goto < %t.c
// RUN: gcc -std=c11 -Werror -fsanitize=undefined -fno-sanitize-recover %t.c -o %t
// RUN: %t | FileCheck %s --check-prefix=OUTPUT
// OUTPUT: 111 12 20 0
int printf(const char*, ...);

// CHECK-LABEL: u32 steps(u32 number) {
// CHECK: while (number != 1u) {
// CHECK-NEXT: if ((number & 1u) != 0u) {
// CHECK-NEXT: number = (number * 3u) + 1u;
// CHECK-NEXT: } else {
// CHECK-NEXT: number = number >> 1;
// CHECK: return count;
unsigned steps(unsigned number) {
  unsigned count = 0;
  while (number != 1) {
    if (number % 2 != 0) {
      number = 3 * number + 1;
    } else {
      number = number / 2;
    }
    count++;
  }
  return count;
}

// CHECK-LABEL: u32 score(u32 kind) {
// CHECK: switch ((i32)kind) {
// CHECK-NEXT: case -1:
// CHECK: case 2:
// CHECK: break;
// CHECK: case 3:
int score(int kind) {
  int total = 0;
  switch (kind) {
    case -1:
      total += 10;
    case 2:
      total += 2;
      break;
    case 3:
      total = 20;
  }
  return total;
}

int main(void) {
  printf("%u %d %d %d\n", steps(27), score(-1), score(3), score(4));
}
