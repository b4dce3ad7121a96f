// Constants fold and patterns shrink, but never at the edges that the target decides.
// RUN: kit opt --passes=simplify,dead-code,clean-flow %s | FileCheck %s

// CHECK-LABEL: @constant_branch
// CHECK-NEXT: b1:
// CHECK-NEXT: return 42
int constant_branch(void) {
  int six = 6;
  return six > 5 ? six * 7 : 0;
}

// CHECK-LABEL: @rotation
// CHECK: rotl.i32 {{v[0-9]+}}, 5
unsigned rotation(unsigned x) { return x << 5 | x >> 27; }

// CHECK-LABEL: @flag
// CHECK-NOT: cmp
// CHECK: branch.i32 {{lt_s|ge_s}} v1, v2
void flag(int a, int b, int* out) {
  int less = a < b;
  if (!less) *out = 0;
}

// CHECK-LABEL: @displacement
// CHECK: load.i64 {{v[0-9]+}}+24
long displacement(long* array, long index) { return array[index + 3]; }

static const short squares[] = {0, 1, 4, -9};
// CHECK-LABEL: @constant_data
// CHECK: return -9
int constant_data(void) { return squares[3]; }

// CHECK-LABEL: @wrapping
// CHECK: cmp.i32 gt_s
int wrapping(int x) { return x + 1 > x; }

// CHECK-LABEL: @faults
// CHECK: sdiv.i32 -2147483648, -1
// CHECK: srem.i32 1, 0
int faults(void) {
  int lowest = -2147483647 - 1, minus_one = -1, zero = 0;
  int quotient = lowest / minus_one;
  return quotient + 1 % zero;
}

// CHECK-LABEL: @out_of_range
// CHECK: ftoi_s.i32.f64
int out_of_range(void) {
  double huge = 1e30;
  return huge;
}

// CHECK-LABEL: @negative_zero
// CHECK: fadd.f64 v1, 0.0
double negative_zero(double x) { return x + 0.0; }

extern int optional __attribute__((weak));
// CHECK-LABEL: @weak_address
// CHECK: cmp.i32.i64 ne @optional, 0
int weak_address(void) {
  int* address = &optional;
  return address != 0;
}

// CHECK-LABEL: @interleaved
// CHECK: load.i32 v{{[0-9]+}}+12
int interleaved(int* rows, int row) { return rows[row * 4 + 3]; }

// CHECK-LABEL: @index_that_may_wrap
// CHECK: iadd.i32 v{{[0-9]+}}, 4
int index_that_may_wrap(int* rows, int row) { return rows[row * 4 + 4]; }
