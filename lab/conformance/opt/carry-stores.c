// The element that the last iteration stored is not loaded back.
// RUN: kit opt -O2 %s | FileCheck %s

// CHECK-LABEL: @running_sum
// CHECK: load
// CHECK: phi
// CHECK-NOT: load
void running_sum(long* sums, long count) {
  for (long i = 1; i < count; i++) sums[i] = sums[i - 1] + i;
}

// CHECK-LABEL: @disturbed
// CHECK: phi
// CHECK: load
void disturbed(long* sums, long* other, long count) {
  for (long i = 1; i < count; i++) {
    sums[i] = sums[i - 1] + i;
    other[i] = 0;
  }
}
