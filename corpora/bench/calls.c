/* Calls: small recursive functions, and calls through pointers. */
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

static int takeuchi(int x, int y, int z) {
  if (y >= x) {
    return z;
  }
  return takeuchi(takeuchi(x - 1, y, z), takeuchi(y - 1, z, x), takeuchi(z - 1, x, y));
}

/* The ways to write `total` as a sum of parts no larger than `largest`. */
static long partitions(int total, int largest) {
  if (total == 0) {
    return 1;
  }
  if (total < 0 || largest == 0) {
    return 0;
  }
  return partitions(total - largest, largest) + partitions(total, largest - 1);
}

static uint32_t mix(uint32_t left, uint32_t right) {
  return left * 31 + right;
}
static uint32_t flip(uint32_t left, uint32_t right) {
  return left ^ (right << 3);
}
static uint32_t halve(uint32_t left, uint32_t right) {
  return (left >> 1) + right;
}

static uint32_t (*const combiners[])(uint32_t, uint32_t) = {mix, flip, halve, mix};

static uint32_t reduce(uint32_t first, uint32_t count, int depth) {
  if (count == 1) {
    return first;
  }
  uint32_t left = reduce(first, count / 2, depth + 1);
  uint32_t right = reduce(first + count / 2, count - count / 2, depth + 1);
  return combiners[depth & 3](left, right);
}

int main(int argc, char** argv) {
  int size = argc > 1 ? atoi(argv[1]) : 100;
  long recursion = 0;
  uint32_t reduction = 0;
  for (int round = 0; round < size; round++) {
    recursion += takeuchi(20 + round % 2, 13, 6);
    recursion += partitions(33 + round % 3, 30);
    reduction += reduce(round, 50000, 0);
  }
  printf("recursion %ld, reduction %u\n", recursion, (unsigned)reduction);
  return 0;
}
