// What kit leaves out is refused by name.
// RUN: not kit cc -fsyntax-only %s 2>&1 | FileCheck %s \
// RUN:   --implicit-check-not='{{[0-9]: (error|warning):}}'

// CHECK: :[[@LINE+1]]:{{[0-9]+}}: error: the type '_Decimal64' is not supported
_Decimal64 money;
// CHECK: :[[@LINE+1]]:{{[0-9]+}}: error: the type '_BitInt' is not supported
_BitInt(7) seven;
// CHECK: :[[@LINE+1]]:{{[0-9]+}}: error: a global register variable is not supported
register int pinned __asm__("ebx");
// CHECK: :[[@LINE+1]]:{{[0-9]+}}: error: the attribute 'ifunc' is not supported
int resolved(void) __attribute__((ifunc("resolver")));

void test(int length) {
  // CHECK: :[[@LINE+1]]:{{[0-9]+}}: error: a nested function is not supported
  int nested(void) { return length; }
  // CHECK: :[[@LINE+1]]:{{[0-9]+}}: error: a member that is a variable-length array is not supported
  struct { int array[length]; } record;
  // CHECK: :[[@LINE+1]]:{{[0-9]+}}: error: the built-in function '__builtin_apply_args' is not supported
  __builtin_apply_args();
}
