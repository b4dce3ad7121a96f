// The host's side of the guest's signals.
#include <sys/syscall.h>
#include <ucontext.h>
#include <unistd.h>

#include "kit/emu/faults.h"
#include "kit/emu/linux/kernel.h"

namespace kit::emu::linux {

namespace {

/// The emulator itself needs these at all times, so only the guest's view of them ever changes.
constexpr SignalSet memory_faults = set_of(SIGSEGV) | set_of(SIGBUS);
constexpr SignalSet other_faults = set_of(SIGILL) | set_of(SIGFPE) | set_of(SIGTRAP);
constexpr SignalSet unblockable = set_of(SIGKILL) | set_of(SIGSTOP);
constexpr SignalSet harmless_by_default = set_of(SIGCHLD) | set_of(SIGURG) | set_of(SIGWINCH) |
                                          set_of(SIGCONT) | set_of(SIGSTOP) | set_of(SIGTSTP) |
                                          set_of(SIGTTIN) | set_of(SIGTTOU);
/// The C library takes these for its threads, and will not set or block them for others.
constexpr int reserved_signals[] = {32, 33};
constexpr uint64_t has_restorer = 0x04000000;

/// Whose signals arrive on host threads that run no guest. A process has one set of actions.
constinit std::atomic<Process*> latest_owner = nullptr;

HostAction exchange_host_action(int signal, const HostAction* action) {
  HostAction previous;
  syscall(SYS_rt_sigaction, signal, action, &previous, sizeof(SignalSet));
  return previous;
}

void receive(int signal, siginfo_t* information, void* context) {
  if ((set_of(signal) & other_faults) != 0 && information->si_code > 0) {
    // The host itself is at fault, and will be again.
    std::signal(signal, SIG_DFL);
  } else if (Thread* thread = current_thread()) {
    Signals::queue(*thread, *information, context);
  } else if (Process* owner = latest_owner) {
    const int saved_error = errno;
    Signals::queue(owner->first_thread(), *information, nullptr);
    if (const pid_t id = owner->first_thread().host_id; id != 0) {
      wake_host_thread(id);
    }
    errno = saved_error;
  }
}

}  // namespace

Signals::Signals(Process& process)
    : process_(process),
      return_code_(process.space.allocate(page_size, readable | writable, "[sigreturn]")) {
  const std::span<const uint8_t> code = process.isa.signal_return_code();
  process.space.write(return_code_, code.data(), code.size());
  process.space.protect(return_code_, page_size, readable | executable);
}

Signals::~Signals() {
  for (int signal = 1; signal <= signal_count; ++signal) {
    if (const std::optional<HostAction>& saved = host_actions_[signal - 1]) {
      exchange_host_action(signal, &*saved);
    }
  }
  Process* self = &process_;
  latest_owner.compare_exchange_strong(self, nullptr);
}

SignalAction Signals::action(int signal) {
  const std::lock_guard lock(process_.space.mutex());
  // A signal that is ignored stays so, as across `execve`.
  if (!host_actions_[signal - 1] &&
      exchange_host_action(signal, nullptr).handler == SignalAction::ignore) {
    return {SignalAction::ignore};
  }
  return actions_[signal - 1];
}

void Signals::set_action(int signal, const SignalAction& action) {
  const std::lock_guard lock(process_.space.mutex());
  actions_[signal - 1] = action;
  if ((set_of(signal) & memory_faults) == 0) {
    mirror(signal);
  } else if (action.has_handler()) {
    process_.cache.require_exact_faults();
  }
}

void Signals::mirror(int signal) {
  const SignalAction& action = actions_[signal - 1];
  // With `SA_RESTART` passed on, the host's kernel decides which calls are made again.
  const uint64_t passed_flags = action.flags & (SA_RESTART | SA_NOCLDSTOP | SA_NOCLDWAIT);
  const HostAction mirrored{
      .handler = action.has_handler() ? reinterpret_cast<uint64_t>(receive) : action.handler,
      .flags = passed_flags | SA_SIGINFO | has_restorer,
      .restorer = exchange_host_action(SIGSEGV, nullptr).restorer,
      .mask = ~memory_faults};
  latest_owner = &process_;
  const HostAction previous = exchange_host_action(signal, &mirrored);
  host_actions_[signal - 1] = host_actions_[signal - 1].value_or(previous);
}

void Signals::restore_reserved_actions() {
  const std::lock_guard lock(process_.space.mutex());
  for (const int signal : reserved_signals) {
    if (host_actions_[signal - 1]) {
      mirror(signal);
    }
  }
}

bool Signals::is_fatal(Thread& thread, int signal) {
  const SignalSet spared = harmless_by_default | task_of(thread).blocked;
  return signal >= 1 && signal <= signal_count && (set_of(signal) & spared) == 0 &&
         action(signal).handler == SignalAction::by_default;
}

SignalSet Signals::block_on_host(SignalSet signals) {
  SignalSet previous = 0;
  syscall(SYS_rt_sigprocmask, SIG_SETMASK, &signals, &previous, sizeof signals);
  return previous;
}

SignalSet Signals::host_mask(const Task& task, SignalSet blocked) {
  return (blocked | task.pending) & ~memory_faults;
}

void Signals::block(Thread& thread, SignalSet blocked) {
  Task& task = task_of(thread);
  task.blocked = blocked & ~unblockable;
  // A signal that arrives meanwhile must stay blocked.
  for (SignalSet mask = ~host_mask(task, blocked); mask != host_mask(task, blocked);) {
    mask = host_mask(task, blocked);
    block_on_host(mask);
  }
  if ((task.pending & ~task.blocked) != 0) {
    thread.cpu.ask_attention();
  }
}

void Signals::queue(Thread& thread, const siginfo_t& information, void* context) {
  Task& task = task_of(thread);
  const SignalSet signal = set_of(information.si_signo);
  task.pending_details[information.si_signo - 1] = information;
  task.pending |= signal;
  thread.cpu.ask_attention();
  if (context != nullptr) {
    *reinterpret_cast<SignalSet*>(&static_cast<ucontext_t*>(context)->uc_sigmask) |=
        signal & ~memory_faults;
    host::Context(context).interrupt_syscall();
  }
}

}  // namespace kit::emu::linux
