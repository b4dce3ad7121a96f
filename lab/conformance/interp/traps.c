// A trap names its cause and the calls that led to it, and ends the process by a signal.
// DEFINE: %{trap} = not --crash kit run --no-jit -O0 %s --
// RUN: %{trap} divide 2>&1 | FileCheck --check-prefix=DIVIDE %s
// RUN: %{trap} null 2>&1 | FileCheck --check-prefix=NULL %s
// RUN: %{trap} host 2>&1 | FileCheck --check-prefix=HOST %s
// RUN: %{trap} literal 2>&1 | FileCheck --check-prefix=LITERAL %s
// RUN: %{trap} recurse 2>&1 | FileCheck --check-prefix=RECURSE %s
// RUN: %{trap} alloca 2>&1 | FileCheck --check-prefix=ALLOCA %s
// RUN: %{trap} sort 2>&1 | FileCheck --check-prefix=SORT %s
// RUN: %{trap} endless-sort 2>&1 | FileCheck --check-prefix=ENDLESS %s
// RUN: %{trap} thread 2>&1 | FileCheck --check-prefix=THREAD %s
// RUN: kit run --no-jit %s -- caught | FileCheck --check-prefix=CAUGHT %s
#include <pthread.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static volatile int zero;
static char *volatile nowhere;
static int pair[2];

// DIVIDE: trap: division by zero
// DIVIDE-NEXT: in divide at {{.*}}traps.c:[[@LINE+2]]:
// DIVIDE-NEXT: in main at {{.*}}traps.c:
static int divide(int value) { return value / zero; }

// RECURSE: trap: stack overflow
// RECURSE: in recurse at {{.*}}traps.c:[[@LINE+2]]:
// RECURSE: and {{[0-9]+}} more calls
static int recurse(int depth) { return recurse(depth + 1) + zero; }

// SORT: trap: reached a trap
// SORT-NEXT: in give_up at {{.*}}traps.c:[[@LINE+2]]:
// SORT-NEXT: in main at
static int give_up(const void *left, const void *right) { __builtin_trap(); }

// ENDLESS: trap: stack overflow
static int sort_again(const void *left, const void *right) {
  qsort(pair, 2, sizeof pair[0], sort_again);
  return 0;
}

// THREAD: trap: division by zero
// THREAD: in in_thread at
// THREAD-NOT: in main
static void *in_thread(void *unused) { return pair + divide(1); }

// CAUGHT: caught 1
static void on_fault(int number) {
  printf("caught %d\n", number == SIGFPE);
  exit(0);
}

int main(int count, char **words) {
  const char *what = words[1];
  if (strcmp(what, "null") == 0) {
    // NULL: trap: invalid memory access
    // NULL-NEXT: in main at {{.*}}traps.c:[[@LINE+1]]:
    return nowhere[8];
  } else if (strcmp(what, "host") == 0) {
    // HOST: trap: invalid memory access
    // HOST-NEXT: in main at {{.*}}traps.c:[[@LINE+1]]:
    return strlen(nowhere);
  } else if (strcmp(what, "literal") == 0) {
    nowhere = "text";
    // LITERAL: in main at {{.*}}traps.c:[[@LINE+1]]:
    nowhere[0] = 'n';
  } else if (strcmp(what, "recurse") == 0) {
    return recurse(0);
  } else if (strcmp(what, "alloca") == 0) {
    // ALLOCA: trap: stack overflow
    nowhere = __builtin_alloca((size_t)zero - 16);
  } else if (strcmp(what, "sort") == 0) {
    qsort(pair, 2, sizeof pair[0], give_up);
  } else if (strcmp(what, "endless-sort") == 0) {
    sort_again(NULL, NULL);
  } else if (strcmp(what, "thread") == 0) {
    pthread_t thread;
    pthread_create(&thread, NULL, in_thread, NULL);
    pthread_join(thread, NULL);
  } else if (strcmp(what, "caught") == 0) {
    signal(SIGFPE, on_fault);
  }
  return divide(count);
}
