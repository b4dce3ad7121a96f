// Branches, label addresses and slots that are out of the reach of one instruction.
// REQUIRES: qemu-aarch64, aarch64-linux-gnu-gcc
// RUN: kit cc --target=aarch64-linux-gnu -static -O0 %s -o %t && qemu-aarch64 %t | FileCheck %s
// RUN: kit cc --target=aarch64-linux-gnu -static -O1 %s -o %t && qemu-aarch64 %t | FileCheck %s
int printf(const char*, ...);

#define FAR() __asm__ volatile(".rept 270000\n\tnop\n\t.endr")
volatile long zero;

__attribute__((noinline)) static int branches(long value) {
  void* volatile place = &&end;
  int steps = 0;
again:
  steps += 1;
  if (value & 4) goto tested;
  if (value == 0) goto tested;
  if (value > 100) goto *place;
  FAR();
  steps += 10;
tested:
  if (++value < 2) goto again;
  steps += 100;
end:
  return steps;
}

__attribute__((noinline)) static long huge_frame(long a, long b, long c, long d, long e, long f,
                                                 long g, long h, long on_stack) {
  volatile char low[3000001];
  volatile long middle = on_stack;
  volatile short high[1500001];
  low[zero] = 1;
  low[2999999] = 2;
  high[777777] = 300;
  return low[0] + low[2999999] + high[777777 + zero] + middle + a;
}

// CHECK: 112 101 1 4303
int main(void) {
  printf("%d %d %d %ld\n", branches(zero), branches(zero + 4), branches(zero + 201),
         huge_frame(zero, 0, 0, 0, 0, 0, 0, 0, zero + 4000));
}
