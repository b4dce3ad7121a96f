// Signals are masked, queued, interrupt loops and calls, and leave every register as it was.
// RUN: %{guest-cc} -static %s -o %t.elf
// RUN: echo ok > %t.expected
// RUN: %{on-every-emulator} %t.elf
#include <poll.h>
#include <signal.h>
#include <sys/time.h>

#include "Inputs/expect.h"

static volatile int count, total, was_on_other_stack;
static char other_stack[1 << 16];
static int ends[2];

static void note(int number, siginfo_t* information, void* context) {
  char here;
  was_on_other_stack = &here >= other_stack && &here < other_stack + sizeof other_stack;
  ++count;
  total += number >= SIGRTMIN ? information->si_value.sival_int : 0;
  __asm__ volatile("fsrmi 1");
}

static void feed(int number, siginfo_t* information, void* context) {
  write(ends[1], "x", 1);
}

static void handle(int number, void (*handler)(int, siginfo_t*, void*), int flags) {
  struct sigaction action = {.sa_sigaction = handler, .sa_flags = SA_SIGINFO | flags};
  EXPECT(sigaction(number, &action, NULL) == 0);
  count = 0;
}

static void alarm_every(int microseconds) {
  setitimer(ITIMER_REAL, &(struct itimerval){{0, microseconds}, {0, microseconds}}, NULL);
}

static void masks(void) {
  sigset_t set, none, pending;
  sigemptyset(&none);
  sigemptyset(&set);
  sigaddset(&set, SIGUSR1);
  sigaddset(&set, SIGRTMIN);
  handle(SIGUSR1, note, 0);
  handle(SIGRTMIN, note, 0);
  sigprocmask(SIG_BLOCK, &set, NULL);
  raise(SIGUSR1);
  EXPECT(count == 0 && sigpending(&pending) == 0 && sigismember(&pending, SIGUSR1));
  EXPECT_ERROR(sigsuspend(&none), EINTR);
  raise(SIGUSR1);
  EXPECT(count == 1);
  EXPECT_ERROR(ppoll(NULL, 0, NULL, &none), EINTR);
  for (int value = 1; value <= 4; value *= 2) {
    sigqueue(getpid(), SIGRTMIN, (union sigval){value});
  }
  EXPECT(count == 2);
  sigprocmask(SIG_UNBLOCK, &set, NULL);
  EXPECT(count == 5 && total == 7 && !was_on_other_stack);

  EXPECT(sigaltstack(&(stack_t){other_stack, 0, sizeof other_stack}, NULL) == 0);
  handle(SIGUSR1, note, SA_ONSTACK | SA_RESETHAND);
  raise(SIGUSR1);
  EXPECT(was_on_other_stack && signal(SIGUSR1, SIG_IGN) == SIG_DFL);
  raise(SIGUSR1);
  EXPECT(count == 1);
}

static void interruptions(void) {
  handle(SIGALRM, note, 0);
  alarm_every(1000);
  unsigned long steps = 0, sum = 0;
  double halves = 0;
  while (count < 20) {
    sum += ++steps;
    halves += 0.5;
  }
  EXPECT(sum == steps * (steps + 1) / 2 && halves == steps * 0.5);
  int rounding;
  __asm__ volatile("frrm %0" : "=r"(rounding));
  EXPECT(rounding == 0);

  char byte;
  EXPECT(pipe(ends) == 0);
  EXPECT_ERROR(read(ends[0], &byte, 1), EINTR);
  handle(SIGALRM, feed, SA_RESTART);
  EXPECT(read(ends[0], &byte, 1) == 1 && byte == 'x');
  alarm_every(0);
}

int main(void) {
  masks();
  interruptions();
  puts("ok");
}
