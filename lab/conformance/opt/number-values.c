// What dominating code has computed, stored or tested is not worked out again.
// RUN: kit opt --passes=number-values,dead-code %s | FileCheck %s

void opaque(void);
int first, second;

// CHECK-LABEL: @commuted
// CHECK: imul
// CHECK-NOT: imul
int commuted(int a, int b) { return a > 0 ? a * b + b * a : 0; }

// CHECK-LABEL: @other_object
// CHECK-NOT: load
// CHECK: return 1
int other_object(int c) {
  first = 1;
  if (c) second = 2;
  return first;
}

// CHECK-LABEL: @types_do_not_separate
// CHECK: load.i32
int types_do_not_separate(int* integer, float* real) {
  *integer = 1;
  *real = 2;
  return *integer;
}

// CHECK-LABEL: @written_on_the_way_round
// CHECK: load.i32 @first
void written_on_the_way_round(int* out) {
  first = 1;
  for (;;) {
    second = first;
    *out = 0;
  }
}

// CHECK-LABEL: @across_call
// CHECK: call @opaque
// CHECK-NEXT: load.i32 @first
int across_call(void) {
  first = 1;
  opaque();
  return first;
}

// CHECK-LABEL: @volatile_loads
// CHECK-COUNT-2: load.i32 volatile
int volatile_loads(volatile int* port) { return *port + *port; }

// CHECK-LABEL: @across_fence
// CHECK: fence
// CHECK-NEXT: load.i32 @first
int across_fence(void) {
  int before = first;
  __atomic_thread_fence(__ATOMIC_ACQUIRE);
  return first - before;
}

// CHECK-LABEL: @implied
// CHECK-NOT: call
int implied(int x) {
  if (x > 10 && x < 5) opaque();
  return x;
}
