// Threads share memory, wait for each other, are cancelled, and end with their process.
// RUN: %{guest-cc} -static %s -o %t.elf
// RUN: echo ok > %t.expected
// RUN: %{on-every-emulator} %t.elf
#include <pthread.h>
#include <stdatomic.h>

#include "Inputs/expect.h"

enum { thread_count = 4, rounds = 20000 };

static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
static pthread_barrier_t barrier;
static long guarded;
static atomic_long added, exchanged;
static volatile int may_stop;
static _Thread_local long own;

static void* count(void* number) {
  pthread_barrier_wait(&barrier);
  for (int round = 0; round < rounds; ++round) {
    pthread_mutex_lock(&mutex);
    ++guarded;
    pthread_mutex_unlock(&mutex);
    ++added;
    for (long seen = exchanged; !atomic_compare_exchange_weak(&exchanged, &seen, seen + 1);) {
    }
    own += (long)number;
  }
  return (void*)own;
}

static void* spin(void* unused) {
  while (!may_stop) {
  }
  return unused;
}

static void* sleep_forever(void* unused) {
  for (;;) {
    pause();
  }
  return unused;
}

static void* finish_after(void* first) {
  EXPECT(pthread_join(*(pthread_t*)first, NULL) == 0);
  puts("ok");
  exit(0);
}

int main(void) {
  pthread_t threads[thread_count];
  pthread_barrier_init(&barrier, NULL, thread_count);
  for (long index = 0; index < thread_count; ++index) {
    EXPECT(pthread_create(&threads[index], NULL, count, (void*)index) == 0);
  }
  void* result;
  for (long index = 0; index < thread_count; ++index) {
    EXPECT(pthread_join(threads[index], &result) == 0 && (long)result == index * rounds);
  }
  EXPECT(guarded == thread_count * rounds && added == guarded && exchanged == guarded);

  pthread_create(&threads[0], NULL, spin, NULL);
  usleep(5000);
  may_stop = 1;
  EXPECT(pthread_join(threads[0], NULL) == 0);

  pthread_create(&threads[0], NULL, sleep_forever, NULL);
  usleep(5000);
  EXPECT(pthread_cancel(threads[0]) == 0);
  EXPECT(pthread_join(threads[0], &result) == 0 && result == PTHREAD_CANCELED);

  pthread_attr_t attributes;
  EXPECT(pthread_getattr_np(pthread_self(), &attributes) == 0);

  may_stop = 0;
  static pthread_t first;
  first = pthread_self();
  pthread_create(&threads[0], NULL, spin, NULL);
  pthread_create(&threads[1], NULL, sleep_forever, NULL);
  pthread_create(&threads[2], NULL, finish_after, &first);
  pthread_exit(NULL);
}
