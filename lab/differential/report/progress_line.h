// A line on standard error that says how far a long command has come.
#pragma once

#include <string_view>

namespace lab {

/// On a terminal each text replaces the last. A log gets a line now and then.
class ProgressLine {
 public:
  ProgressLine();
  ProgressLine(const ProgressLine&) = delete;
  ProgressLine& operator=(const ProgressLine&) = delete;
  ~ProgressLine() { clear(); }

  void show(std::string_view text);
  /// Makes way for other output.
  void clear() const;

 private:
  bool is_terminal_;
  double logged_at_;
};

}  // namespace lab
