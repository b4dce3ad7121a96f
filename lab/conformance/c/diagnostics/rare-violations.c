// Errors that are easy for a compiler to miss, and the advice that some come with.
// RUN: not kit cc -fsyntax-only %s 2>&1 | FileCheck %s \
// RUN:   --implicit-check-not='{{[0-9]: (error|warning):}}'

// CHECK: :[[@LINE+1]]:{{[0-9]+}}: error: there are two parameters named 'a'
int twice(a, a) int a; { return a; }
// CHECK: :[[@LINE+1]]:{{[0-9]+}}: error: a parameter cannot have this storage class
int stored(a) static int a; { return a; }
// CHECK: :[[@LINE+1]]:{{[0-9]+}}: error: conflicting types for 'defined': 'int (long)', but it is defined as 'int (int)'
int defined(a) int a; { return a; } int defined(long);
// CHECK: :[[@LINE+1]]:{{[0-9]+}}: error: before C23, '...' needs a parameter
void unnamed(...);
// CHECK: :[[@LINE+1]]:{{[0-9]+}}: error: [*] is allowed only in a prototype
void unspecified(int a[*]) {}
// CHECK: :[[@LINE+1]]:{{[0-9]+}}: error: a 'for' loop can declare only automatic objects, which 'i' is not
void loop(void) { for (static int i; i;); }
// CHECK: :[[@LINE+1]]:{{[0-9]+}}: error: a 'for' loop can declare only automatic objects, not a type
void tagged(void) { for (struct S { int a; } s;;); }
// CHECK: :[[@LINE+1]]:{{[0-9]+}}: error: a declaration with a deduced type can declare only one name
void deduced(void) { __auto_type a = 1, b = 2.0; }
// CHECK: :[[@LINE+1]]:{{[0-9]+}}: error: 'weak' is static, so it cannot be weak
static int weak __attribute__((weak));
// CHECK: :[[@LINE+1]]:{{[0-9]+}}: error: 'a' is automatic, so it cannot have a section
void placed(void) { int a __attribute__((section("s"))); }
// CHECK: :[[@LINE+1]]:{{[0-9]+}}: error: the value of 'PAST' overflows 'int'
enum { LAST = 0x7fffffff, PAST };
// CHECK: :[[@LINE+1]]:{{[0-9]+}}: error: a flexible array member cannot be initialised inside an array
struct { int n, a[]; } many[] = {{1, {2}}};
// CHECK: :[[@LINE+1]]:{{[0-9]+}}: error: invalid universal character name
char* letter = "\u0041";
// CHECK: :[[@LINE+1]]:{{[0-9]+}}: error: unknown type name 'bool'; include <stdbool.h>, or pass -std=c23
bool flag;
// CHECK: :[[@LINE+1]]:{{[0-9]+}}: error: 'NULL' is not declared; include <stddef.h>
void* null = NULL;
// CHECK: :[[@LINE+1]]:{{[0-9]+}}: error: a '%l' in the assembly text names no label
void jump(void) { __asm__ goto("jmp %l[other]" :::: here); here:; }
