#include "lab/fuzz/in_process/trap_guard.h"

#include <sys/time.h>

#include <array>
#include <csetjmp>

namespace lab::fuzz {

namespace {

constexpr std::array caught_signals{SIGILL, SIGFPE,  SIGSEGV,
                                    SIGBUS, SIGTRAP, TrapGuard::time_signal};
constexpr size_t signal_stack_size = size_t{256} << 10;
/// Thousands of times what a generated tape needs.
constexpr suseconds_t microseconds_allowed = 500'000;

// A handler has no argument of its own, so these cannot be members.
sigjmp_buf* volatile landing = nullptr;
std::array<struct sigaction, NSIG> previous_actions;

void handle(int signal) {
  if (landing != nullptr) {
    siglongjmp(*landing, signal);
  }
  // The faulting instruction runs again, and meets the earlier handler.
  if (signal != TrapGuard::time_signal) {
    sigaction(signal, &previous_actions[signal], nullptr);
  }
}

void set_timer(suseconds_t microseconds) {
  const itimerval timer{.it_value = {.tv_usec = microseconds}};
  setitimer(ITIMER_VIRTUAL, &timer, nullptr);
}

}  // namespace

TrapGuard::TrapGuard() : signal_stack_(new char[signal_stack_size]) {
  const stack_t stack{.ss_sp = signal_stack_.get(), .ss_size = signal_stack_size};
  sigaltstack(&stack, &previous_stack_);
  struct sigaction action{};
  action.sa_handler = handle;
  // Nothing is blocked in the handler, so jumping out of it need not restore a mask.
  action.sa_flags = SA_ONSTACK | SA_NODEFER;
  for (const int signal : caught_signals) {
    sigaction(signal, &action, &previous_actions[signal]);
  }
}

TrapGuard::~TrapGuard() {
  for (const int signal : caught_signals) {
    sigaction(signal, &previous_actions[signal], nullptr);
  }
  sigaltstack(&previous_stack_, nullptr);
}

int TrapGuard::run(Callback<void()> code) {
  struct Disarm {
    ~Disarm() {
      landing = nullptr;
      set_timer(0);
    }
  } disarm;
  sigjmp_buf buffer;
  if (const int signal = sigsetjmp(buffer, 0); signal != 0) {
    return signal;
  }
  landing = &buffer;
  set_timer(microseconds_allowed);
  code();
  return 0;
}

}  // namespace lab::fuzz
