// A WASI program gets its arguments, environment, standard streams and clocks.
// REQUIRES: wasi-clang
// RUN: clang-19 --target=wasm32-wasi -O2 %s -o %t.wasm
// RUN: echo typed | env KEPT=1 CHANGED=2 not kit run --env CHANGED=3 %t.wasm -- 'a b' -x \
// RUN:   | FileCheck %s -DKEPT=1
// RUN: echo typed | env KEPT=1 not kit run --no-jit --clear-env --env CHANGED=3 %t.wasm -- 'a b' -x \
// RUN:   | FileCheck %s -DKEPT=unset
#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>
#include <wasi/api.h>

static long long now(clockid_t clock) {
  struct timespec time;
  clock_gettime(clock, &time);
  return time.tv_sec * 1000000000LL + time.tv_nsec;
}

int main(int count, char** words) {
  // CHECK: 3 [a b] [-x] [[KEPT]] 3
  const char* kept = getenv("KEPT");
  printf("%d [%s] [%s] %s %s\n", count, words[1], words[2], kept ? kept : "unset",
         getenv("CHANGED"));

  // CHECK-NEXT: ready=1 terminal=0 typed
  struct pollfd input = {0, POLLIN};
  const int ready = poll(&input, 1, 60000);
  char line[16];
  printf("ready=%d terminal=%d %s", ready, isatty(0), fgets(line, sizeof line, stdin));

  // CHECK-NEXT: slept=1 after-2020=1
  const long long before = now(CLOCK_MONOTONIC);
  usleep(5000);
  printf("slept=%d after-2020=%d\n", now(CLOCK_MONOTONIC) - before >= 5000000,
         now(CLOCK_REALTIME) / 1000000000 > 1577836800);

  // CHECK-NEXT: random=1
  char first[16] = {0};
  char second[16] = {0};
  getentropy(first, sizeof first);
  getentropy(second, sizeof second);
  printf("random=%d\n", memcmp(first, second, sizeof first) != 0);

  // A buffer that leaves the memory, and a descriptor that is not open.
  // CHECK-NEXT: 21 8
  const __wasi_ciovec_t outside = {(uint8_t*)line, 1U << 30};
  __wasi_size_t written;
  printf("%d %d\n", __wasi_fd_write(1, &outside, 1, &written), __wasi_fd_close(3));
  return 1;
}
