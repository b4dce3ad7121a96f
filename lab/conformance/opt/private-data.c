// An internal variable whose address goes nowhere is out of reach of pointers.
// RUN: kit opt -O2 %s | FileCheck %s

static int never_written = 5;
static int hidden;
static int shown;
int* leak = &shown;

// CHECK-LABEL: @read_constant
// CHECK: return 5
int read_constant(void) { return never_written; }

// CHECK-LABEL: @out_of_reach
// CHECK-NOT: load
int out_of_reach(int* pointer) {
  hidden = 1;
  *pointer = 2;
  return hidden;
}

// CHECK-LABEL: @in_reach
// CHECK: load.i32 @shown
int in_reach(int* pointer) {
  shown = 1;
  *pointer = 2;
  return shown;
}
