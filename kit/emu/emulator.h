// The emulator's front door: it runs a user-mode guest executable by translating its code.
#pragma once

#include <array>
#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace kit::emu {

class Process;

/// One thread of the guest, as an embedder sees it. Memory is that of the whole process.
class Guest {
 public:
  struct Syscall {
    uint64_t number = 0;
    std::array<uint64_t, 6> arguments{};
  };

  Guest() = default;
  Guest(const Guest&) = delete;
  Guest& operator=(const Guest&) = delete;
  virtual ~Guest() = default;

  /// Each gives false unless the guest itself could make the whole access.
  virtual bool read(uint64_t address, std::span<uint8_t> bytes) = 0;
  virtual bool write(uint64_t address, std::span<const uint8_t> bytes) = 0;

  /// On RISC-V, 0 to 31 are the integer registers and 32 to 63 the bits of the float ones. Any
  /// other number throws a `Failure`.
  virtual uint64_t get_register(unsigned number) const = 0;
  virtual void set_register(unsigned number, uint64_t value) = 0;
  /// Of the next instruction to run.
  virtual uint64_t pc() const = 0;
  virtual void set_pc(uint64_t address) = 0;

  /// Does what the guest's operating system would, with this process's own rights: its files,
  /// descriptors and signals, and even `execve`. A failure is a negated `errno`.
  virtual int64_t default_syscall(const Syscall& request) = 0;
  /// Ends the whole guest process, once the present binding has returned.
  virtual void exit(int code) = 0;
};

/// What an undefined symbol stands for: a place in the guest, or else a function of the host.
struct Import {
  static constexpr unsigned most_arguments = 8;

  uint64_t guest_address = 0;
  /// Its parameters and result are 64-bit words. A pointer among them is a guest address.
  void* host_function = nullptr;
  unsigned argument_count = 1;
  bool has_result = true;
};

enum class Status : uint8_t { Running, Exited, Signalled };

struct Outcome {
  Status status = Status::Running;
  /// The exit status, or the number of the signal.
  int code = 0;
  /// For a fault, what the guest did and where. Empty for a signal that was sent.
  std::string reason;
};

/// The embedder's policy. Any thread of the guest may call these.
class Bindings {
 public:
  Bindings() = default;
  Bindings(const Bindings&) = delete;
  Bindings& operator=(const Bindings&) = delete;
  virtual ~Bindings() = default;

  /// Hears every system call, and gives its result.
  virtual int64_t syscall(Guest& guest, const Guest::Syscall& request) {
    return guest.default_syscall(request);
  }
  /// For `Linker::Builtin`: the bytes of a needed shared object. With none, its symbols must come
  /// from `resolve_import`.
  virtual std::optional<std::vector<uint8_t>> resolve_object(std::string_view /*name*/) {
    return std::nullopt;
  }
  /// For `Linker::Builtin`: a symbol that no loaded object defines.
  virtual std::optional<Import> resolve_import(std::string_view /*name*/) { return std::nullopt; }
  /// Under `Options::trace_syscalls`, one line with no newline for each call.
  virtual void trace(std::string_view /*line*/) {}
  /// Hears how a process that the guest forked has ended, just before it exits.
  virtual void report_child_end(const Outcome& /*outcome*/) {}
};

enum class Mode : uint8_t {
  Jit,
  /// The same IR runs on the interpreter, and no executable memory is made.
  Interpreter,
};

/// Who links a dynamic executable.
enum class Linker : uint8_t {
  /// The one that the program names, such as glibc's `ld.so`, running as guest code.
  Guest,
  /// The emulator, through the bindings.
  Builtin,
};

struct Options {
  Mode mode = Mode::Jit;
  Linker linker = Linker::Guest;
  /// Outlives the emulator. Null for the defaults.
  Bindings* bindings = nullptr;
  /// The program's file: for messages, and for `/proc/self/exe`.
  std::string path = "guest";
  /// They begin with the program's name; with none, that is `path`.
  std::vector<std::string> arguments;
  /// Each is `NAME=value`.
  std::vector<std::string> environment;
  /// An absolute path that exists under this folder is taken from there. If it is empty, and the
  /// host lacks the program's dynamic linker, it becomes the folder of the cross C library.
  std::string sysroot;
  /// A command like `kit emu`, which an `execve` of a guest program becomes. With none, that fails.
  std::vector<std::string> launcher;
  bool trace_syscalls = false;
  /// Keep every register exact at a memory fault, even if the guest has no handler to see them.
  bool exact_faults = false;
  /// Put guest memory at its own addresses if the host has them free, which saves an addition.
  bool claims_low_addresses = false;
  /// A block that has run this often is translated again, with its neighbours, by the optimizer.
  /// 0 optimizes everything at once, and `never_hot` nothing.
  uint32_t hot_threshold = 4000;
  /// Translations are all dropped when they take more bytes than this.
  uint64_t code_limit = uint64_t{256} << 20;

  static constexpr uint32_t never_hot = INT32_MAX;
};

struct Statistics {
  uint64_t blocks = 0;
  uint64_t regions = 0;
  /// The guest instructions in those regions.
  uint64_t region_instructions = 0;
  /// Translations dropped because their page changed.
  uint64_t invalidated = 0;
  /// How often `Options::code_limit` was reached.
  uint64_t flushes = 0;
};

/// Making one installs handlers for SIGSEGV and SIGBUS, which pass on what is not the guest's.
/// One host thread at a time may use it, and never from inside a binding, but for `guest`.
class Emulator {
 public:
  /// Loads the program, whose bytes are not needed afterwards. Throws a `Failure` if it cannot.
  Emulator(std::span<const uint8_t> program, Options options);
  Emulator(const Emulator&) = delete;
  Emulator& operator=(const Emulator&) = delete;
  /// Stops the guest's threads, and gives back the signal actions that it changed.
  ~Emulator();

  /// Runs the guest's first thread on this one, until the process has ended. A fault of the guest
  /// is an outcome; this and the next two throw only if the host fails.
  Outcome run();
  /// Runs at most this many basic blocks of the first thread.
  Outcome step(uint64_t blocks);
  /// The translation of the block at `pc`, as an opaque token; null if it cannot be executed.
  const void* lookup(uint64_t pc);

  /// The first thread.
  Guest& guest();
  Statistics statistics() const;

 private:
  std::unique_ptr<Process> process_;
};

/// Loads and runs a program.
Outcome run(std::span<const uint8_t> program, Options options);

/// Ends this process as the guest ended, with no core file and no exit handlers.
[[noreturn]] void end_like(const Outcome& outcome);

}  // namespace kit::emu
