// Messages for users. Libraries collect or throw them; only commands print them.
#pragma once

#include <cstdint>
#include <exception>
#include <string>
#include <string_view>
#include <vector>

namespace kit {

enum class Severity : uint8_t {
  Note,
  Warning,
  /// The input is wrong.
  Error,
  /// The input may be right, but kit cannot handle it; the message names the feature.
  Unsupported,
  /// kit itself is wrong.
  Internal,
};

struct Diagnostic {
  Severity severity = Severity::Error;
  std::string message;
  /// Empty, and line and column 0, where unknown.
  std::string file;
  uint32_t line = 0;
  uint32_t column = 0;
  /// The text of that line, for the caret display.
  std::string source_line;
};

/// `file:line:column: error: message`, then the source line and a caret. Ends with a newline.
std::string render(const Diagnostic& diagnostic, bool colour = false);

/// The messages of one job, for stages that can go on after an error.
class Diagnostics {
 public:
  void report(Diagnostic diagnostic);
  const std::vector<Diagnostic>& all() const { return all_; }
  /// Counts everything worse than a warning.
  size_t error_count() const { return error_count_; }

 private:
  std::vector<Diagnostic> all_;
  size_t error_count_ = 0;
};

/// Thrown by a stage that cannot go on.
class Failure : public std::exception {
 public:
  explicit Failure(Diagnostic diagnostic);
  const Diagnostic& diagnostic() const { return diagnostic_; }
  const char* what() const noexcept override;

 private:
  Diagnostic diagnostic_;
};

/// Each throws a `Failure` that has no location.
[[noreturn]] void fail(std::string_view message);
/// The message is "`feature` is not supported".
[[noreturn]] void fail_unsupported(std::string_view feature);
[[noreturn]] void fail_internal(std::string_view message);

}  // namespace kit
