// Native code multiplies in place of dividing; the interpreter would only run more.
// RUN: kit opt --passes=reduce-strength %s | FileCheck %s
// RUN: kit opt --passes=reduce-strength --interpreter %s | FileCheck %s --check-prefix=INTERPRETER

// CHECK-LABEL: @tenth
// CHECK: imul.i64 {{v[0-9]+}}, 3435973837
// CHECK-NEXT: shr_u.i64 {{v[0-9]+}}, 35
// INTERPRETER: udiv.i32 v1, 10
unsigned tenth(unsigned x) { return x / 10; }

// CHECK-LABEL: @digit_and_rest
// CHECK-NOT: srem
// CHECK: sdiv
// CHECK-NOT: {{sdiv|srem}}
long digit_and_rest(long x, long base, long* digit) {
  *digit = x % base;
  return x / base;
}

// CHECK-LABEL: @may_overflow
// CHECK: sdiv.i32 v1, -1
int may_overflow(int x) { return x / -1; }
