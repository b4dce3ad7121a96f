#include "lab/differential/report/progress_line.h"

#include <unistd.h>

#include <string>

#include "lab/differential/process/descriptor.h"

namespace lab {
namespace {

constexpr double seconds_between_log_lines = 30;
constexpr const char* erase_line = "\r\033[K";

}  // namespace

ProgressLine::ProgressLine()
    : is_terminal_(isatty(STDERR_FILENO) != 0), logged_at_(monotonic_seconds()) {}

void ProgressLine::show(std::string_view text) {
  if (is_terminal_) {
    write_all(STDERR_FILENO, erase_line + std::string(text));
  } else if (monotonic_seconds() - logged_at_ >= seconds_between_log_lines) {
    logged_at_ = monotonic_seconds();
    write_all(STDERR_FILENO, std::string(text) + "\n");
  }
}

void ProgressLine::clear() const {
  if (is_terminal_) {
    write_all(STDERR_FILENO, erase_line);
  }
}

}  // namespace lab
