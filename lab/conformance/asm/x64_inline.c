// Inline and file-scope assembly on x86-64 does what it does under GCC.
// REQUIRES: gcc
// RUN: kit-diff --lanes jit-O0,jit-O2,native-O0,native-O1,native-O2,gcc-O2 %s
// RUN: kit run %s | FileCheck %s
#include <stdio.h>

__asm__(
    ".pushsection .text\n"
    ".globl triple\n"
    "triple: leal (%rdi,%rdi,2), %eax\n"
    "  ret\n"
    ".popsection");
int triple(int value);

static long write_directly(const char* text, long size) {
  long result;
  __asm__ volatile("syscall" : "=a"(result) : "0"(1L), "D"(1L), "S"(text), "d"(size) : "rcx", "r11", "memory");
  return result;
}

static int sum_down_from(int count) {
  int sum = 0;
  __asm__("1: addl %[count], %[sum]\n decl %[count]\n jnz 1b" : [sum] "+r"(sum), [count] "+r"(count) : : "cc");
  return sum;
}

static long keep_across_clobbers(long a, long b) {
  long product = a * b;
  __asm__ volatile("xorl %%ebx, %%ebx; xorl %%r12d, %%r12d; xorl %%eax, %%eax" : : : "rbx", "r12", "rax");
  return product + a;
}

int main(void) {
  // CHECK: direct
  long written = write_directly("direct\n", 7);

  int cells[2] = {5, 6};
  __asm__("addl %1, %0" : "+m"(cells[1]) : "ir"(30));
  unsigned long low, high;
  __asm__("mulq %3" : "=a"(low), "=d"(high) : "a"(1UL << 63), "rm"(6UL));
  // CHECK-NEXT: 7 21 55 36 0 3
  printf("%ld %d %d %d %lu %lu\n", written, triple(7), sum_down_from(10), cells[1], low, high);

  double root;
  __asm__("sqrtsd %1, %0" : "=x"(root) : "x"(6.25));
  unsigned swapped = 0x1234;
  __asm__("xchgb %b0, %h0" : "+Q"(swapped));
  register long chosen __asm__("r10") = 40;
  __asm__("{addq $%c1, %%r10|add r10, %c1}" : "+r"(chosen) : "i"(2));
  // CHECK-NEXT: 2.5 3412 42 15
  printf("%g %x %ld %ld\n", root, swapped, chosen, keep_across_clobbers(3, 4));
  return 0;
}
