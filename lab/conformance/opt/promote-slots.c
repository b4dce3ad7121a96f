// Structures and addressed variables live in values unless their address escapes.
// RUN: kit opt --passes=simplify,promote-slots,simplify,dead-code %s | FileCheck %s

struct pair {
  int whole;
  double real;
};
void take(struct pair);
void keep(int*);

// CHECK-LABEL: @copied
// CHECK-NOT: slot
// CHECK: phi.f64
double copied(int c, double x) {
  struct pair a = {c, x}, b = a;
  if (c) b.real = 2;
  return b.real;
}

// CHECK-LABEL: @punned
// CHECK-NOT: slot
// CHECK: return 16256
int punned(void) {
  union {
    float real;
    unsigned short halves[2];
  } bits = {1.0f};
  return bits.halves[1];
}

// CHECK-LABEL: @passed
// CHECK: store.f64 [[SLOT:slot[0-9]+]]+8, 2.5
// CHECK-NEXT: call @take, [[SLOT]]
void passed(int x) {
  struct pair a = {x, 1.5};
  a.real += 1;
  take(a);
}

// CHECK-LABEL: @escaped
// CHECK: call @keep, slot1
// CHECK-NEXT: load.i32 slot1
int escaped(void) {
  int x = 1;
  keep(&x);
  return x;
}
