// The lanes that run in a fork still have room when `ulimit -v` is set.
//
// UNSUPPORTED: sanitizers
// RUN: sh -c 'ulimit -v 2097152 && exec kit-diff --lanes ref,interp,jit-O0 "$0"' %s | FileCheck %s
// CHECK: agree: 3 lanes give the same result{{$}}
// CHECK: exit 7
#include <stdlib.h>

int main(void) { return malloc(1 << 20) != NULL ? 7 : 1; }
