// The x86-64 forms that GCC makes only on request: other code models, calls through the GOT, and a
// static executable that relocates itself.
//
// REQUIRES: gcc
// DEFINE: %{check} = %t.o -o %t && %t | FileCheck %s
// RUN: gcc -O2 -fPIC -fno-plt -c %s -o %t.o
// RUN: kit ld --libc -static -pie %{check}
// RUN: kit ld --libc %{check}
// RUN: gcc -O2 -fPIC -mcmodel=large -c %s -o %t.o && kit ld --libc -pie %{check}
// RUN: gcc -O2 -fno-pie -mcmodel=medium -c %s -o %t.o && kit ld --libc %{check}
//
// CHECK: 1 2 7 8
#include <stdio.h>

char large[1 << 20];
_Thread_local int exported = 1;
static _Thread_local int first = 2, second = 3;

__attribute__((noipa)) int add(int amount) { return (first += amount) + (second += amount); }

int main(int count, char **words) {
  large[count] = 1;
  int sum = add(count);
  fprintf(stdout, "%d %d %d %d\n", large[1], ++exported, sum, second * 2);
}
