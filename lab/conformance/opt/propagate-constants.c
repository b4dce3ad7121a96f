// A value that is constant only because a branch in its loop is never taken.
// RUN: kit opt --passes=propagate-constants %s | FileCheck %s

// CHECK-LABEL: @stays_one
// CHECK: return 1
int stays_one(int n) {
  int x = 1;
  while (n--) {
    if (x != 1) x = 2;
  }
  return x;
}
