// Threads have their own stacks and thread-locals, and atomics are atomic.
// RUN: kit run --no-jit %s | FileCheck %s
// RUN: kit run --no-jit -O0 --dispatch=switch %s | FileCheck %s
#include <pthread.h>
#include <stdatomic.h>
#include <stdio.h>
#include <unistd.h>

enum { thread_count = 4, rounds = 100000 };

static _Thread_local long own = 5;
static atomic_long added;
static atomic_int exchanged;
static atomic_long at_exit;
static pthread_key_t key;

static void on_thread_exit(void *unused) { at_exit += own; }
static void clean_up(void *amount) { at_exit += (long)amount; }

static void *work(void *unused) {
  pthread_setspecific(key, &own);
  for (int i = 0; i < rounds; i++) {
    own++;
    added += 2;
    int seen = exchanged;
    while (!atomic_compare_exchange_weak(&exchanged, &seen, seen + 1)) {
    }
  }
  pthread_cleanup_push(clean_up, (void *)1000000);
  pthread_exit((void *)own);
  pthread_cleanup_pop(0);
}

static void *outlive(void *unused) {
  usleep(20000);
  puts("last thread");
  return NULL;
}

int main(void) {
  pthread_t threads[thread_count];
  pthread_key_create(&key, on_thread_exit);
  for (int i = 0; i < thread_count; i++) {
    pthread_create(&threads[i], NULL, work, NULL);
  }
  for (int i = 0; i < thread_count; i++) {
    void *result;
    pthread_join(threads[i], &result);
    // CHECK-COUNT-4: 100005
    printf("%ld\n", (long)result);
  }
  // CHECK-NEXT: 5 800000 400000 4400020
  printf("%ld %ld %d %ld\n", own, added, exchanged, at_exit);
  // CHECK-NEXT: last thread
  pthread_create(&threads[0], NULL, outlive, NULL);
  pthread_exit(NULL);
}
