// Inline assembly on RISC-V: constraints, modifiers, clobbers and register variables.
// REQUIRES: riscv64-linux-gnu-gcc, qemu-riscv64
// RUN: kit cc --target=riscv64-linux-gnu -static -O0 %s -o %t && qemu-riscv64 %t | FileCheck %s
// RUN: kit cc --target=riscv64-linux-gnu -static -O2 %s -o %t && qemu-riscv64 %t | FileCheck %s
int printf(const char*, ...);

__asm__(".text\n.globl twice\n.type twice, @function\ntwice: slli a0, a0, 1\nret");

static long write_out(const char* text, long size) {
  register long descriptor __asm__("a0") = 1;
  register const char* bytes __asm__("a1") = text;
  register long count __asm__("a2") = size;
  register long number __asm__("a7") = 64;
  __asm__ volatile("ecall" : "+r"(descriptor) : "r"(bytes), "r"(count), "r"(number) : "memory");
  return descriptor;
}

__attribute__((noinline)) static long call_twice(long value) {
  register long argument __asm__("a0") = value;
  __asm__("li s1, 0\n call twice" : "+r"(argument) : : "ra", "s1");
  return argument;
}

// An `int` that assembly leaves with a dirty upper half must still compare as an `int`.
__attribute__((noinline)) static int is_minus_one(long bits) {
  int low;
  __asm__("mv %0, %1" : "=r"(low) : "r"(bits));
  return low == -1;
}

int main(void) {
  // CHECK: direct
  long written = write_out("direct\n", 7);

  long sum;
  __asm__("add%i2 %0, %z1, %2\n add%i3 %0, %0, %3" : "=&r"(sum) : "rJ"(0), "rI"(40), "r"(written));
  double root;
  __asm__("fsqrt.d %[out], %[in]" : [out] "=f"(root) : [in] "f"(6.25));
  // CHECK: 47 2.5
  printf("%ld %g\n", sum, root);

  int word = 5;
  int prior;
  __asm__ volatile("amoadd.w.aqrl %0, %2, %1" : "=r"(prior), "+A"(word) : "r"(3));
  int mode;
  __asm__ volatile("fsrmi %1\n frrm %0\n fsrmi 0" : "=r"(mode) : "K"(3));
  // CHECK: 5 8 3 42 1
  printf("%d %d %d %ld %d\n", prior, word, mode, call_twice(21), is_minus_one(0x7ffffffff));
}
