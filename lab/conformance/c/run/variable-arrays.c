// Variable-length arrays: when sizes are computed, and when the stack is freed.
// RUN: kit run -w %s -lm
// RUN: kit-diff --lanes ref,jit-O0,jit-O2,interp %s
#include "../Inputs/expect.h"

#include <alloca.h>

static int trace(int size, double matrix[size][size]) {
  int sum = 0;
  for (int index = 0; index < size; ++index) {
    sum += matrix[index][index];
  }
  return sum + (int)(sizeof *matrix / sizeof **matrix);
}

/// Each way out of the block must free a megabyte, or the stack overflows.
static int leave_often(int size) {
  int total = 0;
  for (int round = 0; round < 60; ++round) {
    char bytes[size];
    bytes[size - 1] = 1;
    total += bytes[size - 1];
    if (round % 3 == 0) continue;
    switch (round % 3) {
      case 1: { char more[size]; more[0] = 0; total += more[0]; break; }
      default: { char more[size]; more[0] = 0; total += more[0]; goto next; }
    }
  next:;
  }
  return total;
}

int main(void) {
  int length = 3;
  double matrix[length][length];
  for (int index = 0; index < length; ++index) {
    matrix[index][index] = index;
  }
  EXPECT(trace(length, matrix) == 6 && leave_often(1 << 20) == 60);
  EXPECT(sizeof(int[length++][2]) == 24 && length == 4 && sizeof matrix == 72);
  EXPECT(sizeof(int (*)[length++]) == sizeof(void*) && _Alignof(short[length]) == 2);
  length = 2;
  int flat[6] = {0, 1, 2, 3, 4, 5};
  int (*rows)[length] = (int (*)[length])flat;
  length = 100;
  EXPECT(rows[2][1] == 5 && &rows[2] - rows == 2 && (*++rows)[0] == 2);
  EXPECT(sizeof *rows++ == 8 && (*rows)[0] == 4);
  __typeof__(matrix[0]) row;
  EXPECT(sizeof row == 24);
  char* kept = alloca(length);
  kept[99] = 7;
  { char scratch[length]; scratch[99] = 1; EXPECT(scratch[99] + kept[99] == 8); }
  return OUTCOME;
}
