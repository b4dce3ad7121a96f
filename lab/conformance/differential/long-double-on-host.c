// A compiler for this CPU is not excused by the format that long double has on others.
// REQUIRES: gcc
// RUN: not kit-diff --lanes ref --cc 'mine=gcc -DSIGN=-' %s | FileCheck %s
// CHECK: mismatch: line 1 of the output of mine differs
#include <stdio.h>

#ifndef SIGN
#define SIGN +
#endif

int main(void) {
  volatile long double three = 3;
  printf("%.21Lg\n", SIGN 1 / three);
  return 0;
}
