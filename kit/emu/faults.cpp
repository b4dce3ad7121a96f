#include "kit/emu/faults.h"

#include <sys/syscall.h>
#include <unistd.h>

#include <cerrno>
#include <csignal>
#include <mutex>
#include <utility>

#include "kit/emu/host.h"
#include "kit/emu/process.h"

namespace kit::emu {

namespace {

// A signal handler has no other way to find these.
[[gnu::tls_model("initial-exec")]] constinit thread_local Thread* running = nullptr;
[[gnu::tls_model("initial-exec")]] constinit thread_local AddressSpace* copied_space = nullptr;
struct sigaction previous_actions[2];

/// Its address marks the signals of `wake_host_thread`.
char wake_mark;

struct sigaction& previous_action(int number) {
  return previous_actions[number == SIGSEGV ? 0 : 1];
}

void pass_on(int number, siginfo_t* information, void* context) {
  const struct sigaction& previous = previous_action(number);
  if ((previous.sa_flags & SA_SIGINFO) != 0) {
    previous.sa_sigaction(number, information, context);
  } else if (previous.sa_handler != SIG_DFL && previous.sa_handler != SIG_IGN) {
    previous.sa_handler(number);
  } else if (previous.sa_handler == SIG_DFL || information->si_code > 0) {
    signal(number, SIG_DFL);
    raise(number);
  }
}

bool take_sent_signal(const siginfo_t& information, void* context) {
  if (information.si_code == SI_QUEUE && information.si_value.sival_ptr == &wake_mark) {
    host::Context(context).interrupt_syscall();
    return true;
  }
  if (running != nullptr) {
    running->process.system->receive_signal(*running, information, context);
  }
  return running != nullptr;
}

bool take_fault(const siginfo_t& information, const host::Context& context) {
  const bool is_copy = context.is_in_copy();
  if (!is_copy && (running == nullptr || !running->is_in_code(context))) {
    return false;
  }
  AddressSpace& space = is_copy ? *copied_space : running->process.space;
  const std::optional<uint64_t> address = space.from_host(information.si_addr);
  if (!address) {
    return false;
  }
  const bool is_bad_page = information.si_signo == SIGBUS;
  if (!is_bad_page && space.resolve_fault(*address, context.is_writing())) {
    return true;
  }
  if (is_copy) {
    context.fail_copy();
  } else {
    running->leave_at_fault(is_bad_page ? Stop::BadPage : Stop::BadAccess, *address, context);
  }
  return true;
}

void handle(int number, siginfo_t* information, void* context) {
  const int saved_error = errno;
  const bool is_taken = information->si_code > 0 ? take_fault(*information, host::Context(context))
                                                 : take_sent_signal(*information, context);
  errno = saved_error;
  if (!is_taken) {
    pass_on(number, information, context);
  }
}

}  // namespace

void install_fault_handlers() {
  static std::mutex mutex;
  const std::lock_guard lock(mutex);
  for (const int number : {SIGSEGV, SIGBUS}) {
    struct sigaction action{};
    action.sa_sigaction = handle;
    // The interpreter leaves the handler by a jump that restores no mask.
    action.sa_flags = SA_SIGINFO | SA_NODEFER;
    struct sigaction previous{};
    sigaction(number, &action, &previous);
    if (previous.sa_sigaction != handle) {
      previous_action(number) = previous;
    }
  }
}

Thread* current_thread() {
  return running;
}

void set_current_thread(Thread* thread) {
  running = thread;
}

bool guarded_copy(AddressSpace& space, void* to, const void* from, size_t size) {
  copied_space = &space;
  return host::copy(to, from, size);
}

void wake_host_thread(pid_t id) {
  siginfo_t information{};
  information.si_signo = SIGBUS;
  information.si_code = SI_QUEUE;
  information.si_value.sival_ptr = &wake_mark;
  syscall(SYS_rt_tgsigqueueinfo, getpid(), id, SIGBUS, &information);
}

}  // namespace kit::emu
