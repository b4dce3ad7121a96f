// Locals and parameters get an alignment above the stack's, at any depth of the stack.
// RUN: kit-diff --lanes ref,interp,jit-O0,jit-O2,native-O1 %s | FileCheck %s
// RUN: kit run %s
// CHECK: agree
#include <stdint.h>

typedef struct {
  _Alignas(64) int first;
  int second;
} Line;

static int is_misaligned(const void* volatile pointer, uintptr_t alignment) {
  return (uintptr_t)pointer % alignment != 0;
}

static Line swapped(int padding, Line line) {
  return (Line){line.second + is_misaligned(&line, 64), line.first + padding};
}

static int count_faults(int depth) {
  _Alignas(256) int counter = depth;
  Line line = {1, 2};
  counter++;
  line = swapped(depth, line);
  int faults = is_misaligned(&counter, 256) + is_misaligned(&line, 64);
  faults += counter != depth + 1 || line.first != 2 || line.second != 1 + depth;
  return depth == 0 ? faults : faults + count_faults(depth - 1);
}

int main(void) {
  return count_faults(20);
}
