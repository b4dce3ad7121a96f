// A small recursive function holds copies of itself.
// RUN: kit opt --passes=inline-recursion %s | FileCheck %s

// CHECK-LABEL: @fibonacci
// CHECK-COUNT-4: call.i32 @fibonacci
int fibonacci(int n) { return n < 2 ? n : fibonacci(n - 1) + fibonacci(n - 2); }
