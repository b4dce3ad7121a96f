#include "kit/interp/outcome.h"

#include <fmt/core.h>

#include <csignal>

namespace kit::interp {

int signal_of(TrapKind trap) {
  switch (trap) {
    case TrapKind::Abort:
      return SIGILL;
    case TrapKind::Arithmetic:
      return SIGFPE;
    case TrapKind::Memory:
    case TrapKind::StackOverflow:
      return SIGSEGV;
    case TrapKind::None:
      break;
  }
  return SIGABRT;
}

std::string render(const Outcome& outcome) {
  std::string text =
      fmt::format("{}: {}\n", outcome.status == Status::Trap ? "trap" : "error", outcome.reason);
  for (const BacktraceEntry& entry : outcome.backtrace) {
    text += "  in " + entry.function;
    if (entry.line != 0) {
      text += fmt::format(" at {}:{}:{}", entry.file, entry.line, entry.column);
    }
    text += '\n';
  }
  if (outcome.omitted_calls != 0) {
    text += fmt::format("  and {} more calls\n", outcome.omitted_calls);
  }
  return text;
}

}  // namespace kit::interp
