// GCC's optimized debug information names views, and the offsets of thread-locals.
// REQUIRES: gcc, objdump
// RUN: gcc -g -O2 -S %s -o %t.s && FileCheck %s --check-prefix=TEXT < %t.s
// RUN: kit as %t.s -o %t.o && objdump -r -j .debug_info %t.o | FileCheck %s
// RUN: kit cc %t.o -o %t && %t
// TEXT: .uleb128 .LVU
// CHECK: R_X86_64_DTPOFF32 total
_Thread_local int total;

static int square(int value) {
  return value * value;
}

__attribute__((noinline)) void add_squares(const int* values, int count) {
  for (int index = 0; index < count; ++index) {
    total += square(values[index]);
  }
}

int main(void) {
  const int values[] = {1, 20, 3};
  add_squares(values, 3);
  return total != 410;
}
