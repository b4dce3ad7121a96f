// Two bounds on one value make one unsigned test.
// RUN: kit opt --passes=simplify,clean-flow,merge-ranges %s | FileCheck %s

// CHECK-LABEL: @digit
// CHECK: [[OFFSET:v[0-9]+]] = iadd.i32 v1, -48
// CHECK-NEXT: branch.i32 {{gt_u|le_u}} [[OFFSET]], 9
// CHECK-NOT: branch
void digit(int c, int* count) {
  if (c >= '0' && c <= '9') ++*count;
}

// CHECK-LABEL: @apart
// CHECK-COUNT-2: branch
void apart(int c, int* count) {
  if (c == 1 || c == 3) ++*count;
}

// CHECK-LABEL: @without_branches
// CHECK: [[OFFSET:v[0-9]+]] = iadd.i32 v1, -48
// CHECK-NEXT: [[DIGIT:v[0-9]+]] = cmp.i32 le_u [[OFFSET]], 9
// CHECK-NEXT: return [[DIGIT]]
int without_branches(int c) { return (c >= '0') & (c <= '9'); }
