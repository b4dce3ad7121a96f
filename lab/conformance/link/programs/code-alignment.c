// Functions stay aligned, and branches, calls and jump tables still arrive, after RISC-V's linker
// has deleted padding and shortened calls. libgcc, libm and libatomic are found without being named.
//
// REQUIRES: gcc
// RUN: %{gcc} -O2 -fPIE -falign-functions=64 -falign-labels=16 -c %s -o %t.o
// RUN: kit ld --libc -pie %t.o -o %t && %{run} %t | FileCheck %s
// RUN: kit ld --libc -static %t.o -o %t && %{run} %t | FileCheck %s
//
// CHECK: misaligned=0 sum=118 quotient=4 sine=0.841 atomic=3
#include <math.h>
#include <stdint.h>
#include <stdio.h>

__attribute__((noipa)) static int twice(int value) { return 2 * value; }
__attribute__((noipa)) static int next(int value) { return value + 1; }

__attribute__((noipa)) static int pick(int which) {
  switch (which) {
    case 0: return twice(1) + 1;
    case 1: return next(4) * 2;
    case 2: return twice(next(2));
    case 3: return next(twice(10)) - 1;
    case 4: return twice(twice(5)) + next(0);
    case 5: return next(next(6));
    default: return 50;
  }
}

int main(void) {
  volatile uintptr_t addresses[] = {(uintptr_t)twice, (uintptr_t)next, (uintptr_t)pick};
  int sum = 0;
  for (int which = 0; which < 7; ++which) {
    sum += pick(which);
  }
  volatile __int128 dividend = (__int128)1 << 100, divisor = (__int128)1 << 98;
  volatile double one = 1;
  static _Atomic struct Wide { long words[4]; } shared;
  struct Wide wide = {{0, 1, 2, 3}};
  shared = wide;
  wide = shared;
  printf("misaligned=%d sum=%d quotient=%d sine=%.3f atomic=%ld\n",
         (int)((addresses[0] | addresses[1] | addresses[2]) % 64), sum, (int)(dividend / divisor),
         sin(one), wide.words[3]);
}
