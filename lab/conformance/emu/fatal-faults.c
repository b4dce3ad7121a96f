// A fault with no handler ends the process as under QEMU, and says where it was.
// RUN: %{guest-cc} -static -Wl,--section-start=.faults=0x800000 %s -o %t.elf
// RUN: %{on-every-emulator} %t.elf -- walk
// RUN: %{on-every-emulator} %t.elf -- illegal
// RUN: %{on-every-emulator} %t.elf -- abort
// RUN: %{on-every-emulator} %t.elf -- deep
// RUN: not --crash kit emu %t.elf walk 2>&1 | FileCheck %s
// RUN: not --crash kit emu --hot-threshold never %t.elf walk 2>&1 | FileCheck %s
// RUN: not --crash kit emu --interp %t.elf walk 2>&1 | FileCheck %s
// CHECK: kit emu: SIGSEGV: access to unmapped address 0x20100000, at pc 0x800004 ({{.*}}.elf+0x7f0004)
// RUN: not --crash kit emu %t.elf illegal 2>&1 | FileCheck %s --check-prefix=ILLEGAL
// ILLEGAL: kit emu: SIGILL: illegal instruction, at pc 0x800010
#include <stdlib.h>
#include <sys/mman.h>

void walk(char* start);
void illegal(void);
void deep(void);
__asm__(
    ".pushsection .faults, \"ax\"; .option push; .option norvc\n"
    "walk: ld t0, 0(a0)\n"
    "   ld t0, 8(a0)\n"
    "   addi a0, a0, 8\n"
    "   j walk\n"
    "illegal: .word 0\n"
    "deep: addi sp, sp, -16\n"
    "   sd ra, 0(sp)\n"
    "   jal deep\n"
    ".option pop; .popsection");

int main(int argc, char** argv) {
  switch (argv[1][0]) {
    case 'w':
      walk(mmap((void*)0x20000000, 1 << 20, PROT_READ, MAP_PRIVATE | MAP_ANONYMOUS | MAP_FIXED, -1, 0));
    case 'i':
      illegal();
    case 'd':
      deep();
  }
  abort();
}
