// Constant pointers cannot be written once the program is relocated, and large alignments hold.
//
// REQUIRES: gcc
// RUN: %{gcc} -fPIE -c %s -o %t.o
// RUN: kit ld --libc -pie %t.o -o %t && %{run} %t | FileCheck %s
// RUN: kit ld --libc -static %t.o -o %t && %{run} %t | FileCheck %s
//
// CHECK: constant=0 variable=1 misaligned=0
#include <fcntl.h>
#include <stdint.h>
#include <stdio.h>
#include <unistd.h>

_Alignas(4096) int target = 1;
int *const constant = &target;
int *variable = &target;

static int is_writable(const void *address) {
  return read(open("/dev/zero", O_RDONLY), (void *)address, 1) == 1;
}

int main(void) {
  volatile uintptr_t address = (uintptr_t)&target;
  printf("constant=%d variable=%d misaligned=%d\n", is_writable(&constant), is_writable(&variable),
         (int)(address % 4096));
}
