#include "kit/driver/response_files.h"

#include <fmt/core.h>

#include <algorithm>

#include "kit/support/diagnostic.h"
#include "kit/support/file.h"
#include "kit/support/text.h"

namespace kit::driver {

namespace {

/// Stops a file that names itself.
constexpr int deepest_nesting = 32;

std::vector<std::string> split_words(std::string_view text) {
  constexpr std::string_view blanks = " \t\n\f\v";
  std::vector<std::string> words;
  bool in_word = false;
  char quote = '\0';
  for (size_t index = 0; index < text.size(); ++index) {
    const char character = text[index];
    if (quote == '\0' && blanks.find(character) != std::string_view::npos) {
      in_word = false;
      continue;
    }
    if (!in_word) {
      words.emplace_back();
      in_word = true;
    }
    if (character == '\\' && index + 1 < text.size()) {
      words.back() += text[++index];
    } else if (quote == '\0' && (character == '"' || character == '\'')) {
      quote = character;
    } else if (character == quote) {
      quote = '\0';
    } else {
      words.back() += character;
    }
  }
  return words;
}

void expand_into(std::vector<std::string>& words, Arguments arguments, int depth) {
  for (const std::string& argument : arguments) {
    if (!argument.starts_with('@')) {
      words.push_back(argument);
      continue;
    }
    if (depth == deepest_nesting) {
      fail(fmt::format("'{}' is nested in more than {} response files", argument, depth));
    }
    std::string text = read_file(argument.substr(1));
    normalize_text(text);
    expand_into(words, split_words(text), depth + 1);
  }
}

}  // namespace

std::vector<std::string> expand_response_files(Arguments arguments) {
  const auto separator = std::find(arguments.begin(), arguments.end(), "--");
  std::vector<std::string> words;
  expand_into(words, {arguments.begin(), separator}, 0);
  words.insert(words.end(), separator, arguments.end());
  return words;
}

}  // namespace kit::driver
