// Recursion becomes a loop where the frame is no longer needed.
// RUN: kit opt --passes=simplify,loop-recursion %s | FileCheck %s

// CHECK-LABEL: @factorial
// CHECK: phi.i64 b1: 1,
// CHECK-NOT: call
long factorial(long n) { return n < 2 ? 1 : n * factorial(n - 1); }

// CHECK-LABEL: @not_associative
// CHECK: call.f64 @not_associative
double not_associative(int n) { return n == 0 ? 0 : 0.1 + not_associative(n - 1); }

// CHECK-LABEL: @lends_its_frame
// CHECK: call.i32 @lends_its_frame
int lends_its_frame(int* outer) {
  int inner = *outer - 1;
  return inner == 0 ? *outer : lends_its_frame(&inner);
}

// CHECK-LABEL: @overflows_the_stack
// CHECK: call.i32 @overflows_the_stack
int overflows_the_stack(int n) { return overflows_the_stack(n + 1) + 1; }
