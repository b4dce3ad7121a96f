// Start-up, exit and jumps that leave frames behind.
// REQUIRES: gcc
// RUN: kit-diff --lanes ref,gcc-O0 %s
#include <setjmp.h>
#include <stdio.h>
#include <stdlib.h>

static jmp_buf escape;

__attribute__((constructor)) static void first(void) {
  puts("constructor");
}

__attribute__((destructor)) static void last(void) {
  puts("destructor");
}

static void at_end(void) {
  puts("atexit");
}

static int give_up(const void *left, const void *right) {
  longjmp(escape, 0);
}

static int no_result(void) {}

static int depth(int count) {
  return count == 0 ? 0 : 1 + depth(count - 1);
}

static int skips_a_declaration(int selector) {
  switch (selector) {
    int skipped[2];
    default:
      skipped[1] = selector;
      return skipped[1];
  }
}

static int jumps_into_a_block(void) {
  int total = 0;
again:
  if (total != 0) {
    goto inside;
  }
  {
    int cell[1];
  inside:
    cell[0] = 2;
    total += cell[0];
  }
  if (total < 6) {
    goto again;
  }
  return total;
}

int main(void) {
  atexit(at_end);
  int numbers[] = {2, 1};
  if (setjmp(escape) == 0) {
    qsort(numbers, 2, sizeof(int), give_up);
  }
  no_result();
  (void)no_result();
  printf("%d %d %d\n", depth(50000), skips_a_declaration(3), jumps_into_a_block());
  exit(0);
}
