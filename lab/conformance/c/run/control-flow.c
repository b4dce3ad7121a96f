// Jumps into and out of every kind of block.
// RUN: kit run -w %s -lm
// RUN: kit-diff --lanes ref,jit-O0,jit-O2,interp %s
#include "../Inputs/expect.h"

#include <setjmp.h>
#include <string.h>

void never_defined(void);

static int duff(int count) {
  int total = 0;
  int rounds = (count + 3) / 4;
  switch (count % 4) {
    int skipped;
    case 0: do { ++total;
    case 3: skipped = 1, total += skipped;
    case 2: ++total;
    case 1: ++total;
            } while (--rounds > 0);
  }
  return total;
}

static int ranges(long value) {
  switch (value) {
    case -5 ... -1: return 1;
    case 1000 ... 1L << 40: return 2;
    default: return 3;
    case 'a': case 'b': return 4;
  }
}

static int wide_switch(unsigned __int128 value) {
  switch (value) {
    case (unsigned __int128)1 << 100: return 1;
    case 2: return 2;
  }
  return 0;
}

static int interpret(const char* code) {
  static void* const handlers[] = {&&add, &&twice, &&stop};
  int value = 0;
  goto *handlers[*code++ - '0'];
add: ++value; goto *handlers[*code++ - '0'];
twice: value *= 2; goto *handlers[*code++ - '0'];
stop: return value;
}

static int into_dead_code(void) {
  int steps = 0;
  goto inside;
  never_defined();
  while (0) {
    int array[2];
    ++steps;
  inside:
    array[1] = 10;
    steps += array[1];
  }
  if (0) {
    never_defined();
  } else if (steps && 0) {
    never_defined();
  }
  return 1 || (never_defined(), 0) ? steps : 0;
}

static char order[8];
static void record(char* letter) { strncat(order, letter, 1); }
static int cleanups(void) {
  __attribute__((cleanup(record))) char a = 'a';
  for (int round = 0; round < 2; ++round) {
    __attribute__((cleanup(record))) char b = 'b', c = 'c';
    if (round == 0) {
      continue;
    }
    return (int)strlen(order);
  }
  return -1;
}

#define FIRST_NEGATIVE(array) ({ __label__ found; int at = 0; \
  for (; at < 3; ++at) { if (array[at] < 0) goto found; } found: at; })

static int leave_expression(int value) {
  for (;;) {
    value = 1 + ({ if (value > 3) break; value; });
  }
  return value + ({ return value * 10; 1; });
}

static jmp_buf context;

int main(void) {
  EXPECT(duff(7) == 7 && duff(4) == 4);
  EXPECT(ranges(-5) == 1 && ranges(1L << 40) == 2 && ranges(999) == 3 && ranges('b') == 4);
  EXPECT(wide_switch((unsigned __int128)1 << 100) == 1 && wide_switch(0) == 0);
  EXPECT(interpret("00102") == 5 && into_dead_code() == 10);
  EXPECT(cleanups() == 2 && strcmp(order, "cbcba") == 0);
  int signs[] = {1, -1, 2};
  EXPECT(FIRST_NEGATIVE(signs) + FIRST_NEGATIVE(signs) == 2 && leave_expression(0) == 40);
  int count = 0;
  EXPECT((++count ?: 5) == 1 && (--count ?: 5) == 5);
  volatile int rounds = 0;
  if (setjmp(context) < 3) {
    longjmp(context, ++rounds);
  }
  EXPECT(rounds == 3);
  return OUTCOME;
}
