#include "lab/fuzz/in_process/trap_guard.h"

#include <sys/time.h>

#include <array>
#include <csetjmp>

namespace lab::fuzz {

namespace {

constexpr std::array caught_signals{SIGILL, SIGFPE,  SIGSEGV,
                                    SIGBUS, SIGTRAP, TrapGuard::time_signal};
constexpr size_t signal_stack_size = size_t{256} << 10;
/// The timer runs all the time, as setting it for each run would cost two system calls.
constexpr suseconds_t tick_microseconds = 250'000;
/// At least half a second: thousands of times what a generated tape needs.
constexpr sig_atomic_t ticks_allowed = 2;

// A handler has no argument of its own, so these cannot be members.
sigjmp_buf* volatile landing = nullptr;
volatile sig_atomic_t ticks = 0;
std::array<struct sigaction, NSIG> previous_actions;

void handle(int signal) {
  if (signal == TrapGuard::time_signal && ticks < ticks_allowed) {
    ticks = ticks + 1;
    return;
  }
  if (landing != nullptr) {
    siglongjmp(*landing, signal);
  }
  // The faulting instruction runs again, and meets the earlier handler.
  if (signal != TrapGuard::time_signal) {
    sigaction(signal, &previous_actions[signal], nullptr);
  }
}

void set_timer(suseconds_t microseconds) {
  const itimerval timer{.it_interval = {.tv_usec = microseconds},
                        .it_value = {.tv_usec = microseconds}};
  setitimer(ITIMER_VIRTUAL, &timer, nullptr);
}

}  // namespace

TrapGuard::TrapGuard() : signal_stack_(new char[signal_stack_size]) {
  const stack_t stack{.ss_sp = signal_stack_.get(), .ss_size = signal_stack_size};
  sigaltstack(&stack, &previous_stack_);
  struct sigaction action{};
  action.sa_handler = handle;
  // Nothing is blocked in the handler, so jumping out of it need not restore a mask.
  action.sa_flags = SA_ONSTACK | SA_NODEFER | SA_RESTART;
  for (const int signal : caught_signals) {
    sigaction(signal, &action, &previous_actions[signal]);
  }
  set_timer(tick_microseconds);
}

TrapGuard::~TrapGuard() {
  set_timer(0);
  for (const int signal : caught_signals) {
    sigaction(signal, &previous_actions[signal], nullptr);
  }
  sigaltstack(&previous_stack_, nullptr);
}

int TrapGuard::run(Callback<void()> code) {
  struct Disarm {
    ~Disarm() { landing = nullptr; }
  } disarm;
  sigjmp_buf buffer;
  if (const int signal = sigsetjmp(buffer, 0); signal != 0) {
    return signal;
  }
  ticks = 0;
  landing = &buffer;
  code();
  return 0;
}

}  // namespace lab::fuzz
