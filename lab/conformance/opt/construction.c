// SSA construction makes phis only where values meet, and drops what nothing refers to.
// RUN: kit opt -O0 %s | FileCheck %s

// CHECK-NOT: @unused
static int unused(void) { return 1; }

// CHECK-LABEL: @merge
// CHECK: [[X:v[0-9]+]] = phi.i32 {{b[0-9]+: [12], b[0-9]+: [12]$}}
// CHECK-NOT: phi
// CHECK: iadd.i32 [[X]],
int merge(int c, int untouched) {
  int x = 1;
  if (c) x = 2;
  return x + untouched;
}

// CHECK-LABEL: @irreducible
// CHECK-COUNT-2: phi.i32
int irreducible(int x) {
  if (x & 1) goto second;
first:
  x += 3;
second:
  if (--x < 100) goto first;
  return x;
}

int _setjmp(void*);
// A value that is live across a call that returns twice stays in memory.
// CHECK-LABEL: @returns_twice
// CHECK: call.i32 returns_twice @_setjmp
// CHECK: load.i32 slot
int returns_twice(void* context, int kept) { return _setjmp(context) + kept; }
