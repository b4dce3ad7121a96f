// Inline and file-scope assembly on AArch64 does what it does under GCC.
// REQUIRES: qemu-aarch64, aarch64-linux-gnu-gcc
// RUN: aarch64-linux-gnu-gcc -O2 -static %s -o %t && qemu-aarch64 %t | FileCheck %s
// RUN: kit cc --target=aarch64-linux-gnu -O0 -static %s -o %t && qemu-aarch64 %t | FileCheck %s
// RUN: kit cc --target=aarch64-linux-gnu -O2 -static %s -o %t && qemu-aarch64 %t | FileCheck %s
#include <stdio.h>

__asm__(
    ".pushsection .text\n"
    ".globl triple\n"
    ".p2align 2\n"
    "triple: add w0, w0, w0, lsl #1 // times three\n"
    "  ret\n"
    ".popsection");
int triple(int);

static long system_write(const char* text, long size) {
  register long number __asm__("x8") = 64;
  register long result __asm__("x0") = 1;
  register const char* bytes __asm__("x1") = text;
  register long count __asm__("x2") = size;
  __asm__ volatile("svc #0" : "+r"(result) : "r"(number), "r"(bytes), "r"(count) : "memory");
  return result;
}

static int add_exclusive(int* cell, int amount) {
  int sum, failed;
  __asm__ volatile(
      "1: ldaxr %w[sum], %[cell]\n"
      "   add %w[sum], %w[sum], %w[amount]\n"
      "   stlxr %w[failed], %w[sum], %[cell]\n"
      "   cbnz %w[failed], 1b"
      : [sum] "=&r"(sum), [failed] "=&r"(failed), [cell] "+Q"(*cell)
      : [amount] "rI"(amount));
  return sum;
}

__attribute__((noinline)) static long spoils_saved_registers(long value) {
  __asm__ volatile("mov x19, #-1; movi d8, #0; mov x30, xzr" ::: "x19", "d8", "x30", "cc");
  return value + 1;
}

int main(void) {
  // CHECK: written
  const long size = system_write("written\n", 8);

  // CHECK-NEXT: 8 21 45 45
  int cell = 40;
  const int sum = add_exclusive(&cell, 5);
  printf("%ld %d %d %d\n", size, triple(7), sum, cell);

  // CHECK-NEXT: 4104 f0 0
  long shifted, masked, stored = 9;
  __asm__("add %0, %1, %2" : "=r"(shifted) : "r"(size), "I"(4096));
  __asm__("and %x0, %x0, %2" : "=r"(masked) : "0"(0x1234f0L), "L"(0xffL));
  __asm__("str %x1, %0" : "=m"(stored) : "rZ"(0L));
  printf("%ld %lx %ld\n", shifted, masked, stored);

  // CHECK-NEXT: 26.0 1.5
  double fused;
  float root;
  __asm__("fmadd %d0, %d1, %d2, %d3" : "=w"(fused) : "w"(3.0), "w"((double)size), "w"(2.0));
  __asm__("fsqrt %s0, %s1" : "=w"(root) : "w"(2.25F));
  printf("%.1f %.1f\n", fused, root);

  // CHECK-NEXT: 9 8 26.0
  const long next = spoils_saved_registers(size);
  printf("%ld %ld %.1f\n", next, size, fused);
}
