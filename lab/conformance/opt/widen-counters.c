// A counter is widened only where its tests prove that it cannot wrap.
// RUN: kit opt -O2 %s | FileCheck %s

// CHECK-LABEL: @below
// CHECK: phi.i64
// CHECK-NOT: sext
// CHECK: branch.i64
void below(int* out, int count) {
  for (int i = 0; i < count; i++) out[i] = 0;
}

// CHECK-LABEL: @never_negative
// CHECK-NOT: {{srem|shr_s}}
// CHECK: and.i32 {{v[0-9]+}}, 7
int never_negative(int count) {
  int sum = 0;
  for (int i = 0; i < count; i++) sum += i % 8;
  return sum;
}

// CHECK-LABEL: @may_wrap
// CHECK: phi.i32
// CHECK: sext
void may_wrap(int* out, int last) {
  for (int i = 0; i <= last; i++) out[i] = 0;
}
