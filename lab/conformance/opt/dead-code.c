// Unused values go, but not what may fault, is volatile, or never ends.
// RUN: kit opt --passes=dead-code %s | FileCheck %s

// CHECK-LABEL: @unused
// CHECK-NOT: {{load|imul|sdiv}}
// CHECK: return
void unused(int* pointer) { int x = *pointer * 5 / 3; }

// CHECK-LABEL: @kept
// CHECK: sdiv
// CHECK: load.i32 volatile
void kept(int a, int b, volatile int* port) {
  int quotient = a / b;
  int value = *port;
}

// CHECK-LABEL: @endless
// CHECK-NOT: {{phi|iadd}}
// CHECK: jump
// CHECK-NOT: return
void endless(void) {
  for (int i = 0;; i++) {
  }
}
