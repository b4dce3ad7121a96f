// What does not change leaves the loop, if running it early is harmless.
// RUN: kit opt --passes=simplify,clean-flow,hoist-invariants %s | FileCheck %s

long total;
long values[100];

// CHECK-LABEL: @product
// CHECK: imul
// CHECK: phi
void product(long a, long b) {
  long i = 0;
  do values[i] = a * b;
  while (++i < 100);
}

// CHECK-LABEL: @may_fault
// CHECK-NOT: {{load|sdiv}}
// CHECK: phi
// CHECK: load
// CHECK: sdiv
long may_fault(long* pointer, long divisor, long count) {
  long sum = 0;
  while (count--) sum += *pointer / divisor;
  return sum;
}

// CHECK-LABEL: @carried
// CHECK: load.i64 @total
// CHECK: phi
// CHECK-NOT: load.i64 @total
// CHECK: store.i64 @total
void carried(long count) {
  while (count--) total += values[count];
}

// CHECK-LABEL: @aliased
// CHECK: phi
// CHECK: load.i64 @total
void aliased(long* out, long count) {
  while (count--) out[count] = total;
}
