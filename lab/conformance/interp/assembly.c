// An empty template is a barrier. Any other assembly is refused by name, and never run natively.
// RUN: kit run --no-jit %s | FileCheck %s
// RUN: not kit run --no-jit %s -- nop 2>&1 | FileCheck --check-prefix=INLINE %s
// RUN: not kit run --no-jit -DFILE_SCOPE %s 2>&1 | FileCheck --check-prefix=FILE %s
#include <stdio.h>

#ifdef FILE_SCOPE
// FILE: file-scope assembly in the interpreter is not supported
__asm__("nop");
#endif

int main(int count, char **words) {
  int kept = 40 + count;
  long tied;
  __asm__ volatile("" : "+r"(kept) : : "memory");
  __asm__("" : "=r"(tied) : "0"(kept + 1L));
  // CHECK: 41 42
  printf("%d %ld\n", kept, tied);
  if (count > 1) {
    // INLINE: inline assembly is not supported by the interpreter
    // INLINE: assembly.c:[[@LINE+1]]:
    __asm__ volatile("nop");
  }
}
