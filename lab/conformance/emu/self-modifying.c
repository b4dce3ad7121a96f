// Code that is rewritten, read in, remapped or changed through an alias is translated again.
// RUN: %{guest-cc} -static %s -o %t.elf
// RUN: echo ok > %t.expected
// RUN: %{on-every-emulator} %t.elf
// QEMU does not see a change through an alias, though the ISA says that `fence.i` shows it.
// RUN: kit emu %t.elf alias | FileCheck %s
// RUN: kit emu --interp %t.elf alias | FileCheck %s
// CHECK: ok
#include <stdint.h>
#include <sys/mman.h>

#include "Inputs/expect.h"

enum { page = 4096, all = PROT_READ | PROT_WRITE | PROT_EXEC, plain = MAP_PRIVATE | MAP_ANONYMOUS };

/* li a0, value; ret */
static void write_function(void* place, int value) {
  uint32_t code[] = {0x00000513 | value << 20, 0x00008067};
  memcpy(place, code, sizeof code);
}

static void expect_result(void* function, int value) {
  __asm__ volatile("fence.i" ::: "memory");
  for (int call = 0; call < 20000; ++call) {
    EXPECT(((int (*)(void))function)() == value);
  }
}

int main(int argc, char** argv) {
  char* code = mmap(NULL, 2 * page, all, plain, -1, 0);
  char* straddling = code + page - 2;
  for (int value = 1; value <= 3; ++value) {
    write_function(code, value);
    expect_result(code, value);
  }
  write_function(straddling, 4);
  expect_result(straddling, 4);
  code[page] = 5 << 4;
  expect_result(straddling, 5);

  int ends[2];
  char sent[8];
  write_function(sent, 6);
  EXPECT(pipe(ends) == 0 && write(ends[1], sent, 8) == 8 && read(ends[0], code, 8) == 8);
  expect_result(code, 6);

  for (int value = 7; value <= 8; ++value) {
    EXPECT(mmap(code, page, PROT_READ | PROT_WRITE, plain | MAP_FIXED, -1, 0) == code);
    write_function(code, value);
    mprotect(code, page, PROT_READ | PROT_EXEC);
    expect_result(code, value);
  }

  int file = memfd_create("code", 0);
  ftruncate(file, page);
  char* written = mmap(NULL, page, PROT_READ | PROT_WRITE, MAP_SHARED, file, 0);
  char* run = mmap(NULL, page, PROT_READ | PROT_EXEC, MAP_SHARED, file, 0);
  for (int value = 9; value <= 10 && argc > 1; ++value) {
    write_function(written, value);
    expect_result(run, value);
  }
  puts("ok");
}
