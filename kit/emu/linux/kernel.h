// What the files of this folder share. Error numbers, signal numbers, `siginfo_t` and most flags
// and structures are the same in the guest as on the host; what differs is converted where it is
// used.
#pragma once

#include <array>
#include <atomic>
#include <optional>
#include <string>

#include "kit/emu/process.h"

namespace kit::emu::linux {

inline constexpr int signal_count = 64;
/// Bit N - 1 stands for signal N.
using SignalSet = uint64_t;

constexpr SignalSet set_of(int signal) {
  return SignalSet{1} << (signal - 1);
}

/// The guest's `struct sigaction`.
struct SignalAction {
  static constexpr uint64_t by_default = 0;
  static constexpr uint64_t ignore = 1;

  uint64_t handler = by_default;
  uint64_t flags = 0;
  SignalSet mask = 0;

  bool has_handler() const { return handler > ignore; }
};

/// The host kernel's.
struct HostAction {
  uint64_t handler = 0;
  uint64_t flags = 0;
  uint64_t restorer = 0;
  SignalSet mask = 0;
};

/// The guest's `stack_t`.
struct SignalStack {
  uint64_t start = 0;
  int32_t flags = 0;
  int32_t padding = 0;
  uint64_t size = 0;

  bool contains(uint64_t stack_pointer) const { return stack_pointer - start - 1 < size; }
};

struct Task final : System::ThreadState {
  SignalSet blocked = 0;
  /// What `blocked` was before a call that waits under a mask of its own.
  std::optional<SignalSet> blocked_before_wait;
  /// Taken from the host but not yet delivered. The host holds back any more of these.
  std::atomic<SignalSet> pending = 0;
  std::array<siginfo_t, signal_count> pending_details{};
  SignalStack signal_stack;
  /// The host thread's own mask, while it runs this one.
  SignalSet host_blocked = 0;
  /// Cleared and woken when the thread exits.
  uint64_t id_address = 0;
  /// The present system call is to be made again, after any signal handler.
  bool restarts = false;
};

inline Task& task_of(Thread& thread) {
  return static_cast<Task&>(*thread.system_state);
}

/// The guest's signals are the host's: its actions and masks are mirrored there, and the host's
/// handler queues a signal until the thread is between instructions.
class Signals {
 public:
  explicit Signals(Process& process);
  Signals(const Signals&) = delete;
  Signals& operator=(const Signals&) = delete;
  ~Signals();

  SignalAction action(int signal);
  void set_action(int signal, const SignalAction& action);
  /// For after the host's C library may have set its own.
  void restore_reserved_actions();
  /// Whether its action is to end the process, and this thread does not block it.
  bool is_fatal(Thread& thread, int signal);

  /// Sets the calling host thread's mask, and gives the old one.
  static SignalSet block_on_host(SignalSet signals);
  /// What the host must block when the task blocks these.
  static SignalSet host_mask(const Task& task, SignalSet blocked);
  static void block(Thread& thread, SignalSet blocked);
  /// `context` is that of a host handler on the thread itself, or null.
  static void queue(Thread& thread, const siginfo_t& information, void* context);

  // signal_frames.cpp
  void deliver_pending(Thread& thread);
  void raise_fault(Thread& thread, Stop stop);
  /// `rt_sigreturn`.
  void return_from_handler(Thread& thread);

 private:
  void mirror(int signal);
  /// False if the stack has no room.
  bool start_handler(Thread& thread, const siginfo_t& information, const SignalAction& action);

  Process& process_;
  uint64_t return_code_;
  /// Guarded by the address space's mutex.
  std::array<SignalAction, signal_count> actions_{};
  /// For the signals whose action the guest has set: the host's from before.
  std::array<std::optional<HostAction>, signal_count> host_actions_{};
};

class Kernel final : public System {
 public:
  Kernel(Process& owner, const Format& executable_format);

  // startup.cpp
  void start(Thread& thread, const Image& image) override;
  void enter(Thread& thread) override;
  void leave(Thread& thread) override;
  void handle_fault(Thread& thread, Stop fault) override { signals.raise_fault(thread, fault); }
  void attend(Thread& thread) override { signals.deliver_pending(thread); }
  void receive_signal(Thread& thread, const siginfo_t& information, void* context) override {
    Signals::queue(thread, information, context);
  }
  // syscalls.cpp
  void handle_syscall(Thread& thread) override;
  int64_t default_syscall(Thread& thread, const Guest::Syscall& request) override;

  /// The host's path for a file that the guest looks for.
  std::string find_file(const std::string& path) const;

  Process& process;
  const Format& format;
  Signals signals;
  /// The program's absolute path.
  std::string program_path;
  /// The heap of `brk`, guarded by the address space's mutex.
  uint64_t heap_start = 0;
  uint64_t heap_end = 0;
};

/// Whether `path` is this file of the process's own folder in `/proc`.
bool is_own_proc_file(const std::string& path, std::string_view name);

}  // namespace kit::emu::linux
