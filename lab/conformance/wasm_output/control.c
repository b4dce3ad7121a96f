// Reducible flow becomes plain blocks and loops. Only a jump into a loop needs a selector.
// RUN: %{cc} %s -o %t.wasm && wasm-validate %t.wasm && %{node} %t.wasm | FileCheck %s
// RUN: %{cc} -S %s -o - | FileCheck %s --check-prefix=TEXT
// CHECK: 45 7 12 21 -10 30
#include <stdio.h>

// TEXT-LABEL: (func $nested
// TEXT-NOT: br_table
// TEXT: loop
// TEXT-NOT: br_table
// TEXT: loop
// TEXT-NOT: br_table
int nested(int limit) {
  int count = 0;
  for (int row = 0; row < limit; row++) {
    for (int column = 0; column < limit && column < row; column++) {
      count++;
    }
  }
  return count;
}

// TEXT-LABEL: (func $unrolled
// TEXT: br_table
int unrolled(int count) {
  int done = 0, rounds = (count + 4) / 5;
  switch (count % 5) {
    case 0: do { done++;
    case 4: done++;
    case 3: done++;
    case 2: done++;
    case 1: done++;
    } while (--rounds > 0);
  }
  return done;
}

int two_entries(int count) {
  int a = 1, b = 2, held;
  if (count & 1) goto test;
swap:
  held = a, a = b, b = held;
test:
  if ((count -= 2) > 0) goto swap;
  return a * 10 + b;
}

int threaded(const char* program) {
  static void* handlers[] = {&&stop, &&increment, &&twice, &&negate};
  int value = 0;
  for (;;) {
    goto *handlers[*program++ - '0'];
  increment:
    value++;
    continue;
  twice:
    value *= 2;
    goto *handlers[*program++ - '0'];
  negate:
    value = -value;
  }
stop:
  return value;
}

// Each of three loops is entered in the middle, from outside all of them.
int deep_entry(int start) {
  int total = 0, i = 0, j = 0, k = 0;
  if (start) goto inside;
  for (; i < 2; i++)
    for (j = 0; j < 3; j++)
      for (k = 0; k < 5; k++)
      inside:
        total++;
  return total;
}

int main(void) {
  printf("%d %d %d %d %d %d\n", nested(10), unrolled(7), two_entries(4), two_entries(7),
         threaded("1121230"), deep_entry(1));
}
