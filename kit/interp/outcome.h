// How a run of the interpreter ended.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

namespace kit::interp {

enum class Status : uint8_t {
  Done,
  /// The program faulted, as its native code would have.
  Trap,
  /// The program reached something that the interpreter cannot run; the reason names it.
  Error,
  /// The stack can be resumed: a host function blocked it, or its steps ran out.
  Blocked,
};

enum class TrapKind : uint8_t { None, Abort, Arithmetic, Memory, StackOverflow };

struct BacktraceEntry {
  std::string function;
  /// Empty, and line and column 0, where unknown.
  std::string file;
  uint32_t line = 0;
  uint32_t column = 0;
};

struct Outcome {
  Status status = Status::Done;
  TrapKind trap = TrapKind::None;
  /// When done, the result as a word (see `Program::call`); from `run_main`, the exit status.
  uint64_t value = 0;
  /// For a trap or an error.
  std::string reason;
  /// The innermost calls, innermost first, and how many more there were.
  std::vector<BacktraceEntry> backtrace;
  uint64_t omitted_calls = 0;
};

/// The signal with which native code would have ended.
int signal_of(TrapKind trap);

/// The reason of a trap or an error, then a line for each call. Ends with a newline.
std::string render(const Outcome& outcome);

}  // namespace kit::interp
