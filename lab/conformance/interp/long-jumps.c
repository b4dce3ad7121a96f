// longjmp leaves interpreted calls, host calls and signal handlers, and frees their stack.
// RUN: kit run --no-jit %s | FileCheck %s
// RUN: kit run --no-jit -O0 --dispatch=switch %s | FileCheck %s
#include <alloca.h>
#include <setjmp.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>

static jmp_buf place;
static sigjmp_buf signal_place;

static void descend(int depth, int value) {
  char *volatile room = alloca(100000);
  room[0] = 0;
  if (depth == 0) {
    longjmp(place, value);
  }
  descend(depth - 1, value);
}

static int give_up(const void *left, const void *right) {
  void (*volatile jump)(jmp_buf, int) = longjmp;
  jump(place, 7);
  return 0;
}

static void leave_handler(int number) { siglongjmp(signal_place, number); }

int main(void) {
  volatile int rounds = 0;
  if (setjmp(place) <= 1 && ++rounds < 2000) {
    descend(10, 0);
  }
  // CHECK: 2000 rounds
  printf("%d rounds\n", rounds);

  rounds = 0;
  int pair[2] = {0};
  switch (setjmp(place)) {
    case 7:
      rounds++;
    default:
      if (rounds < 5000) {
        qsort(pair, 2, sizeof pair[0], give_up);
      }
  }
  // CHECK-NEXT: 5000 sorts given up
  printf("%d sorts given up\n", rounds);

  // The signal is blocked in its handler, so it comes again only if the mask is restored.
  rounds = 0;
  signal(SIGUSR1, leave_handler);
  if (sigsetjmp(signal_place, 1) == SIGUSR1) {
    rounds++;
  }
  if (rounds < 3) {
    raise(SIGUSR1);
  }
  // CHECK-NEXT: 3 signals
  printf("%d signals\n", rounds);
}
