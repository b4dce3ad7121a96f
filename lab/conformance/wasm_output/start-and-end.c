// Constructors, destructors, the environment, and calls whose type is not quite their callee's.
// RUN: %{cc} -w %s -o %t.wasm && %{node} %t.wasm word | FileCheck %s
// CHECK: first
// CHECK-NEXT: second
// CHECK-NEXT: 2 word NAME=value 3 1
// CHECK-NEXT: no prototype
// CHECK-NEXT: last but one
// CHECK-NEXT: last
#ifndef __ILP32__
#error the data model has its macro
#endif
int puts();
int printf(const char*, ...);
int ignores_extra();
extern int absent __attribute__((weak));

__attribute__((constructor(200))) static void second(void) { puts("second"); }
__attribute__((constructor(101))) static void first(void) { puts("first"); }
__attribute__((destructor(101))) static void last(void) { puts("last"); }
__attribute__((destructor)) static int last_but_one(void) { return puts("last but one"); }

void main(int count, char** words, char** environment) {
  printf("%d %s %s %d %d\n", count, words[1], environment[0], ignores_extra(3, 4.0), !&absent);
  puts("no prototype");
}

int ignores_extra(value) { return value; }
