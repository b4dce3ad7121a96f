// A 128-bit variadic argument that finds one register left does not lose the argument after it.
// REQUIRES: clang
// RUN: kit cc --emit=c %s -o %t.c && clang -w %t.c -o %t && %t | FileCheck %s
// CHECK: 5 7
#include <stdarg.h>

int printf(const char*, ...);

static void show(int first, int second, int third, int fourth, int fifth, ...) {
  va_list rest;
  va_start(rest, fifth);
  const __int128 wide = va_arg(rest, __int128);
  printf("%ld %ld\n", (long)wide, va_arg(rest, long));
  va_end(rest);
}

int main(void) { show(1, 2, 3, 4, 5, (__int128)5, 7L); }
