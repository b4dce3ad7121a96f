// A guest process and its threads. Each guest thread is a host thread that runs a dispatcher.
#pragma once

#include <condition_variable>
#include <functional>
#include <memory>
#include <mutex>
#include <vector>

#include "kit/emu/host.h"
#include "kit/emu/system.h"
#include "kit/emu/translate/code_cache.h"

namespace kit::interp {
class Stack;
}  // namespace kit::interp

namespace kit::emu {

class Thread final : public Guest {
 public:
  explicit Thread(Process& owner);
  ~Thread() override;

  bool read(uint64_t address, std::span<uint8_t> bytes) override;
  bool write(uint64_t address, std::span<const uint8_t> bytes) override;
  uint64_t get_register(unsigned number) const override;
  void set_register(unsigned number, uint64_t value) override;
  uint64_t pc() const override { return cpu.pc; }
  void set_pc(uint64_t address) override { cpu.pc = address; }
  int64_t default_syscall(const Syscall& request) override;
  void exit(int code) override;

  /// A register of the calling convention. The first also takes a result.
  uint64_t& argument(unsigned index);
  /// Runs on the calling host thread, until it ends or has run `blocks`.
  void run(std::optional<uint64_t> blocks = std::nullopt);
  const void* find_translation(uint64_t address, bool is_single);

  // For the handler of a host fault.
  bool is_in_code(const host::Context& context) const;
  void leave_at_fault(Stop fault, uint64_t address, const host::Context& context);

  Process& process;
  Cpu cpu;
  std::unique_ptr<System::ThreadState> system_state;
  /// The host's id for it while it runs; otherwise 0.
  std::atomic<pid_t> host_id = 0;
  /// It has exited by itself, with this status.
  std::optional<int> exit_status;

 private:
  void dispatch(std::optional<uint64_t> blocks);
  Stop execute(const void* code);
  Stop interpret(const void* code);
  void handle(Stop stop);

  std::shared_ptr<Generation> generation_;
  std::unique_ptr<interp::Stack> stack_;
  std::atomic<bool> is_executing_ = false;
  void* stack_mark_ = nullptr;
  /// Left by `leave_at_fault`.
  Stop fault_ = Stop::Continue;
  const std::byte* fault_place_ = nullptr;
};

class Process {
 public:
  /// Stands in for a guest function, and may set the PC in place of returning.
  using Service = std::function<void(Thread& thread)>;

  Process(const Isa& guest_isa, Options settings);
  Process(const Process&) = delete;
  Process& operator=(const Process&) = delete;
  ~Process();

  Thread& first_thread() { return *leader_; }
  /// Runs the first thread, and once that has ended waits for the rest.
  Outcome run(std::optional<uint64_t> blocks);
  /// Starts a host thread, which calls `prepare` before this returns. False if it cannot.
  bool spawn(std::unique_ptr<Thread> thread, const std::function<void(Thread&)>& prepare);
  /// As the host's `fork`. In the child, `caller` is the only thread, and ends the host process.
  pid_t fork(Thread& caller);
  /// Stops every thread soon. Only the first call's outcome counts.
  void end(Outcome outcome);
  bool is_ending() const { return is_ending_.load(std::memory_order_relaxed); }
  /// For a thread that has stopped for good. The leader waits for the rest, and in a child then
  /// ends the host process.
  void retire(Thread& thread);

  /// Gives the address of a guest function that calls `service`. Only while loading.
  uint64_t add_thunk(Service service);
  /// The service of the thunk whose system call is at this address, or null.
  const Service* find_service(uint64_t address) const;
  /// The host's path for one that the guest names.
  std::string host_path(const std::string& path) const;

  const Isa& isa;
  Options options;
  /// Null if the embedder has its own.
  std::unique_ptr<Bindings> own_bindings;
  Bindings& bindings;
  AddressSpace space;
  CodeCache cache;
  std::unique_ptr<System> system;
  /// Under `Linker::Builtin`: makes a thread's thread-locals, and gives its thread pointer.
  std::function<uint64_t()> make_thread_storage;

 private:
  void run_spawned(std::unique_ptr<Thread> thread);
  void ask_attention_of_all();
  void wait_for_end();

  std::unique_ptr<Thread> first_thread_;
  uint64_t thunks_ = 0;
  std::vector<Service> services_;
  /// The first thread or, in a child, the one that forked it.
  Thread* leader_;
  bool is_child_ = false;

  /// Guards the rest. Whoever needs the address space's mutex too takes that first.
  std::mutex mutex_;
  std::condition_variable has_changed_;
  std::vector<Thread*> threads_;
  size_t spawned_count_ = 0;
  std::atomic<bool> is_ending_ = false;
  Outcome outcome_;
};

}  // namespace kit::emu
