// Native code avoids an indirect jump where a load or a bit test will do.
// RUN: kit opt --passes=clean-flow,lower-switches %s | FileCheck %s
// RUN: kit opt --passes=clean-flow,lower-switches --interpreter %s | FileCheck %s --check-prefix=INTERPRETER

// INTERPRETER-COUNT-2: jump_table
// CHECK-LABEL: @days
// CHECK-NOT: jump_table
// CHECK: iadd.i64 @switch
// CHECK-NEXT: load.i32.i8
int days(int month) {
  int count = 0;
  switch (month) {
    case 0: count = 31; break;
    case 1: count = 28; break;
    case 2: count = 31; break;
    case 3: count = 30; break;
    case 4: count = 31; break;
  }
  return count;
}

// CHECK-LABEL: @prime
// CHECK-NOT: jump_table
// CHECK: shr_u.i64 2220,
void prime(int x, int* count) {
  switch (x) {
    case 2: case 3: case 5: case 7: case 11: ++*count;
  }
}
