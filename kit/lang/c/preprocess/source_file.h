// One file's text after the first two phases of translation, and the way back to its lines.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "kit/lang/c/preprocess/options.h"

namespace kit::lang::c {

/// A physical line, as offsets into the cleaned text.
struct Line {
  uint32_t number = 0;
  uint32_t start = 0;
  uint32_t end = 0;
};

/// Continued lines are joined once, here, so that the lexer never looks for a backslash.
class SourceFile {
 public:
  SourceFile(std::string text, const Dialect& dialect);

  /// Ends with a newline, after which there is a zero byte.
  std::string_view text() const { return text_; }
  /// Quickest when `offset` is on, or just after, the line that was last found.
  Line line_at(uint32_t offset);

 private:
  void replace_trigraphs();
  void join_continued_lines();
  void find_line_starts();

  std::string text_;
  /// Where a backslash and newline were removed.
  std::vector<uint32_t> splices_;
  /// Made on first use, since nobody asks about most headers. The last element is a sentinel.
  std::vector<uint32_t> line_starts_;
  uint32_t last_found_ = 0;
};

}  // namespace kit::lang::c
