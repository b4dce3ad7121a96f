// What became of one program on one lane.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "lab/differential/process/sandbox.h"

namespace kit {
struct Diagnostic;
}

namespace lab {

/// Why something happened, and where.
struct Cause {
  /// Stable and kebab-case.
  std::string kind;
  std::string message;
  /// Empty, and line and column 0, where unknown.
  std::string file;
  uint32_t line = 0;
  uint32_t column = 0;
  /// Filled in only for the cause of a verdict.
  std::string source_line;

  void fields(auto& wire) { wire(kind, message, file, line, column, source_line); }
};

enum class Status : uint8_t {
  Exit,
  Trap,
  /// It reached a limit of any kind.
  Timeout,
  /// The tool says that the program is wrong.
  Refused,
  /// The tool itself failed.
  Crash,
  /// The tool lacks a feature that the program needs.
  Unsupported,
  /// The tool is not installed.
  Unavailable,
};

/// As in reports.
std::string_view spelling(Status status);
std::string_view spelling(Limit limit);

/// What only the reference evaluator can see.
struct Observations {
  /// The first undefined behaviour.
  std::optional<Cause> fault;
  /// The run ended where not even the IR defines a result. Its status is then `Trap`.
  bool stopped_by_fault = false;
  std::optional<Cause> target_edge;
  std::optional<Cause> exposed_nan;

  void fields(auto& wire) { wire(fault, stopped_by_fault, target_edge, exposed_nan); }
};

struct Outcome {
  Status status = Status::Exit;
  /// For `Exit`.
  int code = 0;
  /// For `Trap`: `abort`, `arithmetic`, `memory`, `undefined`, or another signal's name.
  std::string trap;
  /// For `Timeout`.
  Limit limit = Limit::None;
  /// The tool accepted the program and started it.
  bool started = false;
  std::string output;
  /// Standard error, of the program or else of the tool. It is not compared.
  std::string errors;
  /// For a tape: the value that `main` returned and the final memory, as lines of text.
  std::string state;
  /// What the tool said, or what to install, for the statuses from `Refused` on.
  Cause problem;
  Observations observed;
  /// Of the program alone, without its build.
  double seconds = 0;
  double cpu_seconds = 0;

  /// Whether the program ran to an end that can be compared.
  bool finished() const {
    return status == Status::Exit || (status == Status::Trap && !observed.stopped_by_fault);
  }

  void fields(auto& wire) {
    wire(status, code, trap, limit, started, output, errors, state, problem, observed, seconds,
         cpu_seconds);
  }
};

/// Whether two finished runs ended alike, with the same output and state.
bool same_result(const Outcome& left, const Outcome& right);

/// The outcome of a program that a signal ended.
Outcome trap_outcome(int signal);
/// An outcome with a status from `Refused` on.
Outcome problem_outcome(Status status, std::string message);
/// `Refused`, `Unsupported` or `Crash`, by the severity.
Outcome problem_outcome(const kit::Diagnostic& diagnostic);

}  // namespace lab
