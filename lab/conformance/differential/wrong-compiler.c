// A compiler that is wrong on purpose is a mismatch, and is the only suspect.
//
// REQUIRES: gcc
// RUN: %{diff} --cc 'wrong=gcc -DOUTPUT' %s -- 'an argument' | FileCheck %s --check-prefix=OUTPUT
// OUTPUT: mismatch: line 2 of the output of wrong differs
// OUTPUT: "sum=6" ref interp jit-O2 native-O0 native-O2 {{.*}}gcc-O2
// OUTPUT-NEXT: "sum=7" wrong
// OUTPUT: suspects: wrong{{$}}
// OUTPUT-NEXT: reproduce: kit-diff --lanes ref,wrong --cc 'wrong=gcc -DOUTPUT' {{.*}}.c{{'?}} -- 'an argument'
// OUTPUT-NEXT: status 1
//
// With only two lanes, witnesses break the tie.
// RUN: %{diff} --lanes gcc-O0 --cc 'wrong=gcc -DSTATUS' %s | FileCheck %s --check-prefix=STATUS
// STATUS: mismatch: the program ends in another way on wrong
// STATUS: exit 0 gcc-O0 (ref)
// STATUS-NEXT: exit 3 wrong
// STATUS: suspects: wrong{{$}}
//
// RUN: %{diff} --lanes ref,jit-O0 --cc 'wrong=gcc -DTRAP' %s | FileCheck %s --check-prefix=TRAP
// TRAP: no output, trap: abort wrong
// TRAP: suspects: wrong{{$}}
//
// RUN: %{diff} --lanes ref,jit-O0 --cc 'wrong=gcc -DREFUSE' %s | FileCheck %s --check-prefix=REFUSE
// REFUSE: mismatch: wrong refused the program: #error no
// REFUSE: wrong-compiler.c:{{[0-9]+}}:2 #error no
// REFUSE: status 1
//
// RUN: %{diff} --lanes ref,jit-O0 --cc 'wrong=gcc -DFLOOD' %s | FileCheck %s --check-prefix=FLOOD
// FLOOD: mismatch: line 3 of the output of wrong differs
// FLOOD: output limit wrong
// FLOOD: status 1
//
// RUN: %{diff} --lanes ref,jit-O0 --timeout 1 --cc 'wrong=gcc -DLOOP' %s \
// RUN:   | FileCheck %s --check-prefix=LOOP
// LOOP: mismatch: the program ends elsewhere, but not on wrong
// LOOP: time limit wrong
// LOOP: status 1
#include <stdio.h>
#include <stdlib.h>

int main(void) {
  int sum = 6;
#if defined OUTPUT
  sum++;
#elif defined REFUSE
#error no
#endif
  printf("start\nsum=%d\n", sum);
#if defined STATUS
  return 3;
#elif defined TRAP
  abort();
#elif defined FLOOD
  for (;;) puts("more and more and more and more and more and more and more and more");
#elif defined LOOP
  for (;;) continue;
#endif
}
