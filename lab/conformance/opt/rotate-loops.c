// A loop's test moves to its bottom, with a copy in front.
// RUN: kit opt --passes=clean-flow,rotate-loops,clean-flow %s | FileCheck %s

// CHECK-LABEL: @length
// CHECK: branch
// CHECK-NEXT: [[BODY:b[0-9]+]]:
// CHECK-NOT: jump
// CHECK: branch{{.*}} [[BODY]]
char* length(char* text) {
  while (*text) text++;
  return text;
}
