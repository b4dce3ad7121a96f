// However a program ends, its exit handlers run newest first, and `on_exit` hears the status.
// RUN: kit run --no-jit %s -- thread | FileCheck %s -DSTATUS=0 --check-prefixes=THREAD,CHECK
// RUN: not kit run --no-jit %s -- return | FileCheck %s -DSTATUS=3
// RUN: not kit run --no-jit %s -- exit | FileCheck %s -DSTATUS=4
// RUN: not kit run %s -- return | FileCheck %s -DSTATUS=3
// RUN: not kit run %s -- exit | FileCheck %s -DSTATUS=4
#include <stdio.h>
#include <stdlib.h>
#include <threads.h>

static void oldest(void) { puts("oldest"); }
static void middle(int status, void *name) { printf("%s %d\n", (char *)name, status); }
static void newest(void) { puts("newest"); }
__attribute__((destructor)) static void destroy(void) { puts("destructor"); }

static int give_up(void *unused) { thrd_exit(-7); }

static int outlive(void *unused) {
  thrd_sleep(&(struct timespec){.tv_nsec = 20000000}, NULL);
  puts("last thread");
  return 0;
}

int main(int count, char **arguments) {
  atexit(oldest);
  on_exit(middle, "middle");
  atexit(newest);
  if (arguments[1][0] == 'r') {
    return 3;
  }
  if (arguments[1][0] == 'e') {
    exit(4);
  }
  thrd_t thread;
  int result;
  thrd_create(&thread, give_up, NULL);
  thrd_join(thread, &result);
  printf("joined %d\n", result);
  thrd_create(&thread, outlive, NULL);
  thrd_exit(9);
}

// THREAD:      joined -7
// THREAD-NEXT: last thread
// CHECK:       newest
// CHECK-NEXT:  middle [[STATUS]]
// CHECK-NEXT:  oldest
// CHECK-NEXT:  destructor
