#include "lab/differential/outcome.h"

#include <fmt/core.h>

#include <csignal>
#include <cstring>

#include "kit/support/diagnostic.h"

namespace lab {

std::string_view spelling(Status status) {
  constexpr std::string_view names[] = {"exit",  "trap",        "timeout",    "refused",
                                        "crash", "unsupported", "unavailable"};
  return names[static_cast<size_t>(status)];
}

std::string_view spelling(Limit limit) {
  constexpr std::string_view names[] = {"none",      "time",      "memory", "output",
                                        "file-size", "processes", "steps",  "stack"};
  return names[static_cast<size_t>(limit)];
}

bool same_result(const Outcome& left, const Outcome& right) {
  return left.status == right.status && left.code == right.code && left.trap == right.trap &&
         left.output == right.output && left.state == right.state;
}

Outcome trap_outcome(int signal) {
  // Compilers and CPUs differ in which signal of a kind they raise.
  constexpr std::pair<int, const char*> kinds[] = {{SIGABRT, "abort"},  {SIGILL, "abort"},
                                                   {SIGTRAP, "abort"},  {SIGFPE, "arithmetic"},
                                                   {SIGSEGV, "memory"}, {SIGBUS, "memory"}};
  for (const auto& [number, kind] : kinds) {
    if (number == signal) {
      return {.status = Status::Trap, .trap = kind};
    }
  }
  const char* name = sigabbrev_np(signal);
  return {.status = Status::Trap,
          .trap = name != nullptr ? fmt::format("SIG{}", name) : fmt::format("signal {}", signal)};
}

Outcome problem_outcome(Status status, std::string message) {
  return {.status = status,
          .problem = {.kind = std::string(spelling(status)), .message = std::move(message)}};
}

Outcome problem_outcome(const kit::Diagnostic& diagnostic) {
  Status status = Status::Refused;
  if (diagnostic.severity == kit::Severity::Unsupported) {
    status = Status::Unsupported;
  } else if (diagnostic.severity == kit::Severity::Internal) {
    status = Status::Crash;
  }
  Outcome outcome = problem_outcome(status, diagnostic.message);
  outcome.errors = kit::render(diagnostic);
  outcome.problem.file = diagnostic.file;
  outcome.problem.line = diagnostic.line;
  outcome.problem.column = diagnostic.column;
  return outcome;
}

}  // namespace lab
