// The host calls interpreted code: from a sort within a sort, a signal, and at exit.
// RUN: kit run --no-jit %s | FileCheck %s
// RUN: kit run --no-jit -O0 --dispatch=switch %s | FileCheck %s
// RUN: kit run --no-jit %s -- by-exit | FileCheck %s
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/time.h>

static int by_value(const void *left, const void *right) {
  return *(const int *)left - *(const int *)right;
}

static int by_least(const void *left, const void *right) {
  int one[2] = {((const int *)left)[0], ((const int *)left)[1]};
  int other[2] = {((const int *)right)[0], ((const int *)right)[1]};
  qsort(one, 2, sizeof(int), by_value);
  qsort(other, 2, sizeof(int), by_value);
  return one[0] - other[0];
}

static volatile sig_atomic_t ticks;

static int fibonacci(int n) { return n < 2 ? n : fibonacci(n - 1) + fibonacci(n - 2); }
static void tick(int number) { ticks += fibonacci(number / SIGALRM + 1); }
static void first_handler(void) { puts("first handler"); }
static void second_handler(void) { puts("second handler"); }
__attribute__((constructor(102))) static void later(void) { puts("later constructor"); }
__attribute__((constructor(101))) static void sooner(void) { puts("sooner constructor"); }
__attribute__((destructor)) static void destroy(void) { puts("destructor"); }

// CHECK: sooner constructor
// CHECK-NEXT: later constructor
int main(int count, char **words) {
  int pairs[3][2] = {{9, 5}, {2, 8}, {7, 1}};
  qsort(pairs, 3, sizeof pairs[0], by_least);
  // CHECK-NEXT: 7 2 9
  printf("%d %d %d\n", pairs[0][0], pairs[1][0], pairs[2][0]);

  signal(SIGALRM, tick);
  setitimer(ITIMER_REAL, &(struct itimerval){{0, 200}, {0, 200}}, NULL);
  int wrong = 0;
  while (ticks < 50) {
    wrong += fibonacci(14 + (words[count] == NULL)) != 610;
  }
  setitimer(ITIMER_REAL, &(struct itimerval){0}, NULL);
  // CHECK-NEXT: 0 interrupted calls went wrong
  printf("%d interrupted calls went wrong\n", wrong);

  atexit(first_handler);
  atexit(second_handler);
  // CHECK-NEXT: second handler
  // CHECK-NEXT: first handler
  // CHECK-NEXT: destructor
  // CHECK-NOT: {{.}}
  if (count > 1) {
    exit(0);
  }
}
