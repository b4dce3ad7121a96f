// Static, position-independent and dynamic programs get their arguments, environment and auxv.
// RUN: %{guest-cc} -static %s -o %t.static -lm
// RUN: %{guest-cc} -pie %s -o %t.pie -lm
// RUN: %{guest-cc} -no-pie %s -o %t.fixed -lm
// RUN: env WORD=given kit emu %t.static one "two words" | FileCheck %s
// RUN: env WORD=given kit emu %t.pie one "two words" | FileCheck %s
// RUN: env WORD=given kit emu -L /usr/riscv64-linux-gnu %t.fixed one "two words" | FileCheck %s
// RUN: env WORD=given kit emu --interp %t.pie one "two words" | FileCheck %s
// CHECK: 3 arguments, the last 'two words'; WORD=given
// CHECK-NEXT: riscv64, pages of 4096, extensions 0x112d
// CHECK-NEXT: 1.442250 8

// RUN: not kit emu -L %S %t.pie 2>&1 | FileCheck %s --check-prefix=LINKER
// LINKER: its dynamic linker '/lib/ld-linux-riscv64-lp64d.so.1' is not in '{{.*}}'; give the right sysroot (-L)

// RUN: env WORD=given kit emu --strace %t.static 2>&1 >/dev/null | FileCheck %s --check-prefix=TRACE
// TRACE: {{[0-9]+}} brk(NULL) = 0x
// TRACE: access{{.*}}(-100, "/no \"such\"\x0afile", 0) = -1 ENOENT
// TRACE: write(1, 0x{{[0-9a-f]+}}, {{[0-9]+}}) = {{[0-9]+}}
// TRACE: exit_group(0) = ?
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/auxv.h>
#include <sys/utsname.h>
#include <unistd.h>

static _Thread_local int local = 5;

int main(int argc, char** argv) {
  struct utsname names;
  uname(&names);
  access("/no \"such\"\nfile", F_OK);
  printf("%d arguments, the last '%s'; WORD=%s\n", argc, argv[argc - 1], getenv("WORD"));
  printf("%s, pages of %lu, extensions %#lx\n", names.machine, getauxval(AT_PAGESZ),
         getauxval(AT_HWCAP));
  local += argc;
  printf("%f %d\n", cbrt(argc), local);
}
