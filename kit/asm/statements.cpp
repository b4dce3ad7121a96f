#include "kit/asm/statements.h"

#include <algorithm>

namespace kit::assembly {

namespace {

/// The end of the string or character constant that begins at `start`.
size_t end_of_quoted(std::string_view text, size_t start) {
  size_t position = start + 1;
  while (position < text.size() && text[position] != '\n') {
    const char character = text[position++];
    if (character == '\\' && position < text.size() && text[position] != '\n') {
      ++position;
    }
    if (text[start] == '\'') {
      return position + (text.substr(position).starts_with('\'') ? 1 : 0);
    }
    if (character == '"') {
      break;
    }
  }
  return position;
}

/// `start` itself if no comment begins there.
size_t end_of_comment(std::string_view text, size_t start, std::string_view comment,
                      bool starts_statement) {
  const std::string_view rest = text.substr(start);
  if (rest.starts_with(comment) ||
      (starts_statement && (rest[0] == '#' || rest.starts_with("//")))) {
    return std::min(text.find('\n', start), text.size());
  }
  if (rest.starts_with("/*")) {
    const size_t close = text.find("*/", start + 2);
    return close == std::string_view::npos ? text.size() : close + 2;
  }
  return start;
}

}  // namespace

std::vector<Statement> split_statements(std::string& text, std::string_view comment) {
  text += '\n';
  std::vector<Statement> statements;
  uint32_t line = 1;
  size_t line_start = 0;
  size_t start = std::string::npos;
  for (size_t position = 0; position < text.size();) {
    const size_t comment_end = end_of_comment(text, position, comment, start == std::string::npos);
    std::replace_if(
        text.data() + position, text.data() + comment_end, [](char each) { return each != '\n'; },
        ' ');
    const char character = text[position];
    if (character == '\n' || character == ';') {
      if (start != std::string::npos) {
        statements.push_back({std::string_view(text).substr(start, position - start), line,
                              static_cast<uint32_t>(start - line_start + 1)});
      }
      start = std::string::npos;
    } else if (character != ' ' && character != '\t' && character != '\f' && character != '\v') {
      start = std::min(start, position);
    }
    position = character == '"' || character == '\'' ? end_of_quoted(text, position) : position + 1;
    if (character == '\n') {
      ++line;
      line_start = position;
    }
  }
  return statements;
}

}  // namespace kit::assembly
