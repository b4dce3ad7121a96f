// Each arm returns for itself.
// RUN: kit opt --passes=split-returns %s | FileCheck %s

int one(void), other(void);

// CHECK-LABEL: @either
// CHECK-NOT: phi
// CHECK-COUNT-2: return
int either(int c) {
  int result;
  if (c) result = one();
  else result = other();
  return result;
}
