#include "lab/differential/text.h"

#include <fmt/core.h>

#include <algorithm>

#include "kit/support/text.h"

namespace lab {

std::vector<std::string_view> split_lines(std::string_view text) {
  std::vector<std::string_view> lines;
  while (!text.empty()) {
    lines.push_back(text.substr(0, std::min(text.find('\n'), text.size()) + 1));
    text.remove_prefix(lines.back().size());
  }
  return lines;
}

std::string_view trim(std::string_view text) {
  constexpr std::string_view blanks = " \t\r\n\f\v";
  text.remove_prefix(std::min(text.find_first_not_of(blanks), text.size()));
  return text.substr(0, text.find_last_not_of(blanks) + 1);
}

std::string join(const std::vector<std::string>& words, std::string_view separator) {
  std::string joined;
  for (const std::string& word : words) {
    joined += &word == &words.front() ? "" : separator;
    joined += word;
  }
  return joined;
}

bool contains(const std::vector<std::string>& words, std::string_view word) {
  return std::find(words.begin(), words.end(), word) != words.end();
}

std::string count_of(size_t count, std::string_view noun) {
  return fmt::format("{} {}{}", count, noun, count == 1 ? "" : "s");
}

size_t common_prefix(std::string_view left, std::string_view right) {
  return std::mismatch(left.begin(), left.end(), right.begin(), right.end()).first - left.begin();
}

size_t line_index_at(std::string_view text, size_t offset) {
  text = text.substr(0, offset);
  return std::count(text.begin(), text.end(), '\n');
}

std::string canonical_text(std::string_view text) {
  std::string canonical(text);
  kit::normalize_text(canonical);
  if (!canonical.empty() && canonical.back() != '\n') {
    canonical += '\n';
  }
  return canonical;
}

bool matches_expected(std::string_view output, std::string_view expected) {
  return output == expected || canonical_text(output) == canonical_text(expected);
}

std::string escape(std::string_view text) {
  constexpr char32_t first_control_above_ascii = 0x7f;
  constexpr char32_t last_control = 0x9f;
  std::string escaped;
  while (!text.empty()) {
    std::string_view rest = text;
    const std::optional<char32_t> character = kit::take_utf8(rest);
    if (character && *character >= ' ' &&
        (*character < first_control_above_ascii || *character > last_control)) {
      escaped += text.substr(0, text.size() - rest.size());
      text = rest;
      continue;
    }
    const size_t named = std::string_view("\n\t\r").find(text.front());
    escaped += named != std::string_view::npos
                   ? std::string{'\\', "ntr"[named]}
                   : fmt::format("\\x{:02x}", static_cast<unsigned char>(text.front()));
    text.remove_prefix(1);
  }
  return escaped;
}

bool is_utf8(std::string_view text) {
  while (!text.empty()) {
    if (!kit::take_utf8(text)) {
      return false;
    }
  }
  return true;
}

}  // namespace lab
