// Built-ins follow `long` and `intmax_t`, which on Windows are not as wide as each other.
// RUN: kit cc --target=x86_64-windows-gnu --emit=ir %s -o %t.kir
// RUN: kit opt --target=x86_64-windows-gnu %t.kir | FileCheck %s
_Static_assert(sizeof __builtin_imaxabs(0) == 8, "intmax_t has 64 bits");

// CHECK-LABEL: @narrows_its_operands
// CHECK: return 0
int narrows_its_operands(void) {
  unsigned long long large = 1ull << 32;
  unsigned long sum;
  return __builtin_uaddl_overflow(large, 1, &sum);
}
