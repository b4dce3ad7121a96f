// A store goes if nothing can read it.
// RUN: kit opt --passes=simplify,dead-stores %s | FileCheck %s

// CHECK-LABEL: @overwritten
// CHECK-NOT: store.i32 v1, 1
// CHECK: store.i32 v1, 2
void overwritten(int* pointer) {
  *pointer = 1;
  *pointer = 2;
}

// CHECK-LABEL: @maybe_read
// CHECK: store.i32 v1, 1
void maybe_read(int* pointer, int* other) {
  *pointer = 1;
  *pointer = *other;
}

// CHECK-LABEL: @before_a_fault
// CHECK: store.i32 v1, 1
void before_a_fault(int* pointer, int divisor) {
  *pointer = 1;
  *pointer = 5 / divisor;
}

// CHECK-LABEL: @never_read
// CHECK-NOT: store
void never_read(void) {
  int array[100];
  for (int i = 0; i < 100; i++) array[i] = i;
}

int _setjmp(void*);
void may_jump(void);
// CHECK-LABEL: @read_after_a_jump
// CHECK: store.i32 {{slot[0-9]+}}, 7
// CHECK-NEXT: call @may_jump
int read_after_a_jump(void* context) {
  int stage = 0;
  if (_setjmp(context)) return stage;
  stage = 7;
  may_jump();
  stage = 8;
  return 0;
}
