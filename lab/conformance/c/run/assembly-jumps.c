// `asm goto`, with labels by name and by number, and with outputs.
// RUN: kit run %s
// RUN: kit-diff --lanes gcc-O2,native-O0,native-O2,aa64-O0,aa64-O2,rv64-O0,rv64-O2 %s
#include "../Inputs/expect.h"

#if defined __x86_64__
#define BRANCH "add $1, %0; test %1, %1; jz %l[zero]; js %l3"
#elif defined __aarch64__
#define BRANCH "add %0, %0, #1; cbz %1, %l[zero]; tbnz %1, #63, %l3"
#else
#define BRANCH "addi %0, %0, 1; beqz %1, %l[zero]; bltz %1, %l3"
#endif

static long calls;

static int sign_of(long number) {
  long count = calls;
  __asm__ goto(BRANCH : "+&r"(count) : "r"(number) : "cc" : negative, zero);
  calls = count;
  return 1;
negative:
  calls = count;
  return -1;
zero:
  calls = count;
  return 0;
}

int main(void) {
  EXPECT(sign_of(5) == 1 && sign_of(0) == 0 && sign_of(-5) == -1 && calls == 3);
  return OUTCOME;
}
