// The interpreter's front door: tapes become bytecode, which runs with no executable memory.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "kit/interp/outcome.h"
#include "kit/ir/tape.h"
#include "kit/opt/optimize.h"
#include "kit/support/page_lender.h"

namespace kit::interp {

struct Function;
class Image;

enum class Dispatch : uint8_t { Threaded, Switch };

/// False in a build with `KIT_INTERP_THREADED=0`, where `Dispatch::Threaded` means the switch.
bool has_threaded_dispatch();

/// What a program needs from its surroundings. Any thread of the program may call these.
/// Neither they nor the functions that they find may throw.
class Host {
 public:
  Host() = default;
  Host(const Host&) = delete;
  Host& operator=(const Host&) = delete;
  virtual ~Host() = default;

  /// The address of a function or object that the program does not define, or null.
  virtual void* resolve_symbol(std::string_view name) = 0;
  /// The same for a thread-local, as the calling thread sees it.
  virtual void* resolve_thread_local(std::string_view name) { return resolve_symbol(name); }
  /// Under `Options::translate_addresses`: where the `size` bytes at the program's `address` are,
  /// or null to trap.
  virtual void* translate(uint64_t address, uint64_t size, bool is_write);
  /// Hears of a trap or error that has no caller to go back to, as in a thread that the program
  /// started. The process then ends by the trap's signal, or by SIGABRT.
  virtual void report_fatal(const Outcome& /*outcome*/) {}
};

struct Options {
  Dispatch dispatch = Dispatch::Threaded;
  /// Outlives the program. Null for the libraries of this process, with libc, libm and libgcc.
  Host* host = nullptr;
  /// Of each stack that the program makes for itself. Only the part that is used takes memory.
  size_t stack_size = size_t{64} << 20;
  /// Turn a bad memory access into a trap. This installs handlers for SIGSEGV and SIGBUS, which
  /// pass on every signal that does not come from interpreted code.
  bool catch_memory_faults = false;
  /// Send every access through `Host::translate`, except those to the program's own objects.
  bool translate_addresses = false;
  /// Count a step for each basic block entered, so that `Stack::limit_steps` has an effect.
  bool count_steps = false;
  /// Fuse nothing, and count how often each step of bytecode runs, for `Program::profile`.
  bool profile = false;
  /// With `profile`: fuse as usual, so that each step of the profile is one dispatch.
  bool profile_fused = false;
  /// Outlives the program, and is asked once for each module. Null for data in pages of its own.
  PageLender* lender = nullptr;
};

/// Steps that could be fused: no jump lands among them, and only the last may be a call.
struct ProfiledRun {
  /// Each step as the table of fused sequences spells it, and how often it was executed.
  std::vector<std::string> steps;
  std::vector<uint64_t> counts;
};

class Program {
 public:
  explicit Program(const Options& options = {});
  Program(const Program&) = delete;
  Program& operator=(const Program&) = delete;
  /// No thread may still be running the program.
  ~Program();

  /// Optimizes and links a well-formed tape for the host, which is not needed afterwards. Its
  /// undefined symbols are those of earlier tapes, newest first, or else the host's. Throws a
  /// `Failure` for one that is nowhere, and leaves the program as it was. `engine` is ignored.
  void add(ir::Tape& tape, opt::Options optimization = {});
  /// The same for several programs, with one run of the optimizer.
  static void add_to_each(std::span<Program* const> programs, ir::Tape& tape,
                          opt::Options optimization);

  /// The newest function of this name that is external or kept, or null.
  const Function* find_function(std::string_view name) const;
  /// The address of the newest such data object (for a thread-local, this thread's), or null.
  void* find_data(std::string_view name) const;

  /// Calls with one word for each parameter: an integer or pointer, the bits of a float in the low
  /// end, or the address of a value that fits no register. The result is a word of the same kind,
  /// with an integer zero-extended; an address is good until this thread's next call.
  Outcome call(const Function& function, std::span<const uint64_t> arguments = {});
  /// Throws a `Failure` if there is no such function.
  Outcome call(std::string_view name, std::span<const uint64_t> arguments = {});

  /// Runs the constructors, `main`, what was given to `atexit` and the destructors, then flushes
  /// the host's streams unless it trapped. `arguments` begin with the program's name. A program
  /// that calls `exit` ends the process, after the same clean-up. Throws a `Failure` if there is no
  /// `main`.
  Outcome run_main(std::span<const std::string> arguments);

  /// Under `Options::profile`, the runs of bytecode that have been entered so far.
  std::vector<ProfiledRun> profile() const;
  /// The bytes of bytecode in all functions.
  size_t code_size() const;

 private:
  std::unique_ptr<Image> image_;
};

}  // namespace kit::interp
