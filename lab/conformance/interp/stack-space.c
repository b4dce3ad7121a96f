// Recursion is not limited by the host's stack, and locals of any size and alignment are freed.
// RUN: kit run --no-jit %s | FileCheck %s
// RUN: kit run --no-jit -O0 --dispatch=switch %s | FileCheck %s
#include <stdint.h>
#include <stdio.h>

static long depth(long n) {
  volatile long here = 1;
  return n == 0 ? 0 : depth(n - 1) + here;
}

static int huge(int index) {
  volatile char bytes[3 << 20];
  _Alignas(256) volatile char aligned = 1;
  bytes[index] = 2;
  return bytes[index] + aligned + (uintptr_t)&aligned % 256;
}

int main(int count, char **words) {
  // CHECK: 100000
  printf("%ld\n", depth(100000));
  long sum = 0;
  for (int i = 0; i < 1000; i++) {
    volatile char varying[count << 20];
    varying[i] = 1;
    sum += varying[i] + huge(i);
  }
  // CHECK-NEXT: 4000
  printf("%ld\n", sum);
}
