// The stack machine's front door: runs a verified program on one of its engines.
//
//   Loader loader;
//   loader.load_file("prog.kasm");
//   const Program program(loader);
//   RunResult result = make_machine(program, {Engine::Jit})->run({.write = print});
#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "kit/opt/optimize.h"
#include "kit/stackvm/run/heap.h"
#include "kit/support/diagnostic.h"

namespace kit::stackvm {

/// All but the first translate the program to a tape, for kit's interpreter or its JIT.
enum class Engine : uint8_t { StackLoop, RegisterSwitch, RegisterThreaded, Jit };

struct MachineOptions {
  Engine engine = Engine::StackLoop;
  opt::Options optimization{.level = 2};
  /// Slows the interpreters down, and makes them report `RunResult::dispatches`.
  bool counts_dispatches = false;
};

struct RunOptions {
  /// Receives the program's output, and may not throw. It may be called on another thread, while
  /// the caller of `run` waits.
  std::function<void(std::string_view)> write;
  /// For `main`'s parameters. Those left over are 0.
  std::vector<int64_t> arguments;
  HeapOptions heap;
  /// A call that would exceed this throws `StackOverflowException`, at the same depth everywhere.
  uint32_t stack_slots = 1 << 20;
  /// For a stack loop that counts: it stops after this many dispatches.
  uint64_t dispatch_limit = UINT64_MAX;
};

struct RunResult {
  /// The low byte of what `main` returned.
  int exit_status = 0;
  bool reached_dispatch_limit = false;
  uint64_t dispatches = 0;
  HeapStatistics heap;
};

/// The program threw an exception for which it had no handler.
class UncaughtException : public Failure {
 public:
  UncaughtException(Diagnostic diagnostic, std::string class_name)
      : Failure(std::move(diagnostic)), class_name_(std::move(class_name)) {}
  const std::string& class_name() const { return class_name_; }

 private:
  std::string class_name_;
};

class Machine {
 public:
  Machine() = default;
  Machine(const Machine&) = delete;
  Machine& operator=(const Machine&) = delete;
  virtual ~Machine() = default;

  /// Runs `main` from a fresh heap and fresh globals. May throw an `UncaughtException`.
  virtual RunResult run(const RunOptions& options) = 0;
  /// The bytes of bytecode or machine code that it runs.
  virtual size_t code_size() const = 0;
};

/// The program outlives the machine. Throws a `Failure` if it has no `main`.
std::unique_ptr<Machine> make_machine(const Program& program, const MachineOptions& options);

}  // namespace kit::stackvm
