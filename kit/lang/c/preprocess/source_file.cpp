#include "kit/lang/c/preprocess/source_file.h"

#include <algorithm>
#include <cstring>
#include <utility>

#include "kit/support/text.h"

namespace kit::lang::c {

SourceFile::SourceFile(std::string text, const Dialect& dialect) : text_(std::move(text)) {
  normalize_text(text_);
  if (dialect.trigraphs || (!dialect.gnu && dialect.standard < Standard::C23)) {
    replace_trigraphs();
  }
  join_continued_lines();
  if (!text_.ends_with('\n')) {
    text_ += '\n';
  }
}

void SourceFile::replace_trigraphs() {
  constexpr std::string_view third_characters = "=(/)'<!>-";
  constexpr std::string_view meanings = "#[\\]^{|}~";
  size_t kept = text_.find("??");
  if (kept == std::string::npos) {
    return;
  }
  for (size_t offset = kept; offset < text_.size(); ++offset) {
    const bool may_be_trigraph = text_[offset] == '?' && text_[offset + 1] == '?';
    const size_t index =
        may_be_trigraph ? third_characters.find(text_[offset + 2]) : std::string::npos;
    if (index == std::string::npos) {
      text_[kept++] = text_[offset];
    } else {
      text_[kept++] = meanings[index];
      offset += 2;
    }
  }
  text_.resize(kept);
}

void SourceFile::join_continued_lines() {
  size_t kept = 0;
  size_t unmoved = 0;
  const auto keep_up_to = [&](size_t end) {
    if (kept != unmoved) {
      std::memmove(&text_[kept], &text_[unmoved], end - unmoved);
    }
    kept += end - unmoved;
  };
  for (size_t backslash = text_.find('\\'); backslash != std::string::npos;
       backslash = text_.find('\\', backslash + 1)) {
    // As in GCC, invisible blanks after the backslash do not matter.
    size_t after = backslash + 1;
    while (text_[after] == ' ' || text_[after] == '\t') {
      ++after;
    }
    if (text_[after] == '\n') {
      keep_up_to(backslash);
      splices_.push_back(kept);
      unmoved = after + 1;
    }
  }
  keep_up_to(text_.size());
  text_.resize(kept);
}

void SourceFile::find_line_starts() {
  line_starts_.push_back(0);
  auto splice = splices_.begin();
  for (size_t newline = text().find('\n'); newline != std::string::npos;
       newline = text().find('\n', newline + 1)) {
    for (; splice != splices_.end() && *splice <= newline; ++splice) {
      line_starts_.push_back(*splice);
    }
    line_starts_.push_back(newline + 1);
  }
}

Line SourceFile::line_at(uint32_t offset) {
  constexpr uint32_t nearby_lines = 8;
  if (line_starts_.empty()) {
    find_line_starts();
  }
  offset = std::min<uint32_t>(offset, text_.size() - 1);
  auto first = line_starts_.begin();
  auto last = line_starts_.end();
  const uint32_t low = last_found_ - std::min(last_found_, nearby_lines / 2);
  const uint32_t high = low + nearby_lines * 2;
  if (high < line_starts_.size() && line_starts_[low] <= offset && offset < line_starts_[high]) {
    last = first + high;
    first += low;
  }
  const auto next = std::upper_bound(first, last, offset);
  last_found_ = next - line_starts_.begin();
  return {last_found_, next[-1], *next};
}

}  // namespace kit::lang::c
