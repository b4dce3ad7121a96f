// A computation moves down to where it is needed.
// RUN: kit opt --passes=clean-flow,sink-code %s | FileCheck %s

// CHECK-LABEL: @one_branch
// CHECK: branch
// CHECK: imul
void one_branch(int a, int b, int* out) {
  int product = a * b;
  if (out) *out = product;
}

// CHECK-LABEL: @step
// CHECK: store
// CHECK-NEXT: iadd.i64
void step(char* text, char* end) {
  do *text++ = 0;
  while (text != end);
}
