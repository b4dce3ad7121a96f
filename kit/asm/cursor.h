// Reads the words of one assembly statement.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>

namespace kit::assembly {

/// Every reader skips blanks first. A copy of a cursor is a place to go back to.
class Cursor {
 public:
  /// `column` is that of the text's first character in its line.
  explicit Cursor(std::string_view text, uint32_t column = 1)
      : text_(text), first_column_(column) {}

  bool at_end() { return peek() == '\0' && position_ == text_.size(); }
  /// The next character, or 0 at the end.
  char peek();
  bool accept(char expected);
  bool accept(std::string_view expected);
  void expect(char expected);

  /// A run of letters, digits, `_`, `.`, `$` and bytes above ASCII; empty if there is none.
  std::string_view word();
  /// A word that does not begin with a digit, or a quoted name.
  std::string_view symbol_name();
  /// A quoted string, with its escapes decoded.
  std::string string();
  /// One character of a string or a character constant, with no blanks skipped.
  char character();
  /// All up to the next of these characters, or to the end, without blanks around it.
  std::string_view until(std::string_view stops);

  /// Throws a `Failure` that points at the next word.
  [[noreturn]] void fail(std::string_view message);

 private:
  std::string_view text_;
  size_t position_ = 0;
  uint32_t first_column_;
};

bool is_word_character(char character);
std::string lower_case(std::string_view word);

}  // namespace kit::assembly
