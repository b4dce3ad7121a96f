// An edge that decides a test goes straight to its outcome.
// RUN: kit opt --passes=clean-flow,thread-jumps,simplify,dead-code,clean-flow %s | FileCheck %s

void act(void);

// CHECK-LABEL: @truth_value
// CHECK-NOT: {{phi|cmp}}
// CHECK: call @act
void truth_value(int a, int b) {
  int both = a > 0 && b > 0;
  if (both) act();
}

// CHECK-LABEL: @repeated_test
// CHECK: branch
// CHECK-NOT: branch
void repeated_test(int a) {
  if (a > 0) act();
  if (a <= 0) act();
}
