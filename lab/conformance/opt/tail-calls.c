// A call becomes a jump unless the callee may see the frame.
// RUN: kit opt --passes=tail-calls %s | FileCheck %s

int next(int);
int peek(int*);

// CHECK-LABEL: @forward
// CHECK: tail_call @next
int forward(int x) { return next(x + 1); }

// CHECK-LABEL: @lend
// CHECK: = call.i32 @peek
int lend(int x) { return peek(&x); }
