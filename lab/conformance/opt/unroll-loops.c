// A short loop with constant bounds disappears.
// RUN: kit opt -O2 %s | FileCheck %s

// CHECK-LABEL: @triangle
// CHECK-NEXT: b1:
// CHECK-NEXT: return 14
int triangle(void) {
  int squares[4], sum = 0;
  for (int i = 0; i < 4; i++) squares[i] = i * i;
  for (int i = 0; i < 4; i++) sum += squares[i];
  return sum;
}

// CHECK-LABEL: @long_loop
// CHECK: phi
void long_loop(int* out) {
  for (int i = 0; i < 1000; i++) out[i] = i;
}
