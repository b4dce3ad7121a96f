// A strided address is stepped, not multiplied.
// RUN: kit opt -O2 %s | FileCheck %s

// CHECK-LABEL: @column
// CHECK-NOT: imul
// CHECK: [[ADDRESS:v[0-9]+]] = phi.i64 {{.*}}: v1
// CHECK-NOT: imul
// CHECK: iadd.i64 [[ADDRESS]], 56
void column(double (*matrix)[7], long rows) {
  for (long row = 0; row < rows; row++) matrix[row][2] = 0;
}
