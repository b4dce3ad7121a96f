// The system calls about signals.
#include <unistd.h>

#include <utility>

#include "kit/emu/linux/calls.h"

namespace kit::emu::linux {

namespace {

constexpr uint64_t smallest_signal_stack = 2048;
constexpr int32_t disarms_itself = INT32_MIN;

/// The guest's end need not be the host's, which may be an embedder.
int64_t send_signal(Call& call, bool is_to_itself, int signal) {
  if (!is_to_itself || !call.kernel.signals.is_fatal(call.thread, signal)) {
    return call.forward();
  }
  call.kernel.process.end({Status::Signalled, signal});
  return 0;
}

}  // namespace

int64_t access_signal_action(Call& call) {
  const int signal = call.integer(0);
  const bool sets = call.guest[1] != 0;
  if (signal < 1 || signal > signal_count || call.guest[3] != sizeof(SignalSet) ||
      (sets && (signal == SIGKILL || signal == SIGSTOP))) {
    return -EINVAL;
  }
  const SignalAction previous = call.kernel.signals.action(signal);
  if (sets) {
    SignalAction action;
    if (!call.space.read(call.guest[1], action)) {
      return -EFAULT;
    }
    call.kernel.signals.set_action(signal, action);
  }
  return call.guest[2] == 0 ? 0 : call.give(2, previous);
}

int64_t access_signal_mask(Call& call) {
  const SignalSet previous = task_of(call.thread).blocked;
  const int how = call.integer(0);
  if (call.guest[3] != sizeof(SignalSet)) {
    return -EINVAL;
  }
  if (call.guest[1] != 0) {
    SignalSet given = 0;
    if (!call.space.read(call.guest[1], given)) {
      return -EFAULT;
    }
    if (how != SIG_BLOCK && how != SIG_UNBLOCK && how != SIG_SETMASK) {
      return -EINVAL;
    }
    const SignalSet kept = how == SIG_SETMASK ? 0 : previous & ~given;
    Signals::block(call.thread, kept | (how == SIG_UNBLOCK ? 0 : given));
  }
  return call.guest[2] == 0 ? 0 : call.give(2, previous);
}

int64_t access_signal_stack(Call& call) {
  SignalStack& stack = task_of(call.thread).signal_stack;
  const bool is_in_use =
      stack.contains(call.thread.cpu.registers[call.kernel.process.isa.stack_pointer]);
  SignalStack previous = stack;
  previous.flags = (stack.size == 0 ? SS_DISABLE : 0) | (is_in_use ? SS_ONSTACK : 0);
  if (call.guest[0] != 0) {
    SignalStack given;
    if (!call.space.read(call.guest[0], given)) {
      return -EFAULT;
    }
    const int32_t mode = given.flags & ~disarms_itself;
    if (is_in_use || (mode != 0 && mode != SS_DISABLE && mode != SS_ONSTACK)) {
      return is_in_use ? -EPERM : -EINVAL;
    }
    if (mode != SS_DISABLE && given.size < smallest_signal_stack) {
      return -ENOMEM;
    }
    stack =
        mode == SS_DISABLE ? SignalStack() : SignalStack{.start = given.start, .size = given.size};
  }
  return call.guest[1] == 0 ? 0 : call.give(1, previous);
}

int64_t list_pending_signals(Call& call) {
  SignalSet pending = 0;
  call.point(0, &pending);
  const int64_t error = call.forward();
  const Task& task = task_of(call.thread);
  return error != 0 ? error : call.give(0, (pending | task.pending) & task.blocked);
}

int64_t wait_under_mask(Call& call, uint64_t address, uint64_t size, uint64_t& host_pointer) {
  if (address == 0) {
    return call.forward();
  }
  SignalSet blocked = 0;
  if (size != sizeof blocked || !call.space.read(address, blocked)) {
    return size != sizeof blocked ? -EINVAL : -EFAULT;
  }
  Task& task = task_of(call.thread);
  int64_t result = -EINTR;
  if ((task.pending & ~blocked) == 0) {
    const SignalSet host_mask = Signals::host_mask(task, blocked);
    host_pointer = reinterpret_cast<uint64_t>(&host_mask);
    result = call.forward();
  }
  if (result == -EINTR && (task.pending & ~blocked) != 0) {
    // The handler starts under the call's mask, and returns to the thread's own.
    task.restarts = false;
    task.blocked_before_wait = std::exchange(task.blocked, blocked);
    call.thread.cpu.ask_attention();
  }
  return result;
}

int64_t suspend(Call& call) {
  return wait_under_mask(call, call.guest[0], call.guest[1], call.host[0]);
}

int64_t return_from_signal(Call& call) {
  call.kernel.signals.return_from_handler(call.thread);
  return static_cast<int64_t>(call.thread.argument(0));
}

int64_t kill_process(Call& call) {
  return send_signal(call, call.integer(0) == getpid(), call.integer(1));
}

int64_t kill_thread(Call& call) {
  return send_signal(call, call.integer(0) == getpid() && call.integer(1) == gettid(),
                     call.integer(2));
}

}  // namespace kit::emu::linux
