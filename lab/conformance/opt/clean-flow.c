// Chains of jumps collapse, and cases with one destination share one edge.
// RUN: kit opt --passes=clean-flow %s | FileCheck %s

// CHECK-LABEL: @chain
// CHECK-NOT: {{jump|branch}}
// CHECK: return
int chain(int x) {
  if (x) goto first;
second:
  return x;
first:
  goto second;
}

// CHECK-LABEL: @cases
// CHECK: jump_table.i64 {{v[0-9]+}} [1 1 0 1 1 1] -> {{b[0-9]+, b[0-9]+$}}
int cases(int x) {
  switch (x) {
    case 0:
    case 1:
    case 3:
    case 4:
    case 5:
      return 1;
  }
  return 0;
}
