#include "kit/asm/cursor.h"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>

#include "kit/support/ascii.h"
#include "kit/support/diagnostic.h"

namespace kit::assembly {

namespace {

constexpr std::string_view blanks = " \t\f\v\r";
constexpr std::string_view escape_letters = "abfnrtv";
constexpr std::string_view escape_meanings = "\a\b\f\n\r\t\v";
constexpr size_t longest_octal_escape = 3;

}  // namespace

bool is_word_character(char character) {
  return is_letter(character) || is_digit(character) || character == '_' || character == '.' ||
         character == '$' || static_cast<unsigned char>(character) > INT8_MAX;
}

std::string lower_case(std::string_view word) {
  std::string lowered(word);
  std::ranges::transform(lowered, lowered.begin(), to_lower);
  return lowered;
}

char Cursor::peek() {
  position_ = std::min(text_.find_first_not_of(blanks, position_), text_.size());
  return position_ < text_.size() ? text_[position_] : '\0';
}

bool Cursor::accept(char expected) {
  return accept(std::string_view(&expected, 1));
}

bool Cursor::accept(std::string_view expected) {
  peek();
  const bool matches = text_.substr(position_).starts_with(expected);
  position_ += matches ? expected.size() : 0;
  return matches;
}

void Cursor::expect(char expected) {
  if (!accept(expected)) {
    fail(fmt::format("expected '{}'", expected));
  }
}

std::string_view Cursor::word() {
  peek();
  const size_t start = position_;
  while (position_ < text_.size() && is_word_character(text_[position_])) {
    ++position_;
  }
  return text_.substr(start, position_ - start);
}

std::string_view Cursor::symbol_name() {
  if (accept('"')) {
    const size_t start = position_;
    position_ = std::min(text_.find('"', start), text_.size());
    const std::string_view name = text_.substr(start, position_ - start);
    expect('"');
    return name;
  }
  if (is_digit(peek()) || !is_word_character(peek())) {
    fail("expected a symbol");
  }
  return word();
}

char Cursor::character() {
  const auto next = [&] {
    if (position_ == text_.size()) {
      fail("the line ends inside quotes");
    }
    return text_[position_++];
  };
  if (const char plain = next(); plain != '\\') {
    return plain;
  }
  const char escape = next();
  if (escape != 'x' && (escape < '0' || escape > '7')) {
    const size_t index = escape_letters.find(escape);
    return index == std::string_view::npos ? escape : escape_meanings[index];
  }
  const std::string_view digits =
      escape == 'x' ? text_.substr(position_) : text_.substr(position_ - 1, longest_octal_escape);
  uint64_t value = 0;
  position_ =
      std::from_chars(digits.data(), digits.data() + digits.size(), value, escape == 'x' ? 16 : 8)
          .ptr -
      text_.data();
  return static_cast<char>(value);
}

std::string Cursor::string() {
  expect('"');
  std::string bytes;
  while (position_ == text_.size() || text_[position_] != '"') {
    bytes += character();
  }
  ++position_;
  return bytes;
}

std::string_view Cursor::until(std::string_view stops) {
  peek();
  const size_t start = position_;
  position_ = std::min(text_.find_first_of(stops, start), text_.size());
  const std::string_view found = text_.substr(start, position_ - start);
  return found.substr(0, found.find_last_not_of(blanks) + 1);
}

void Cursor::fail(std::string_view message) {
  peek();
  throw Failure({.message = std::string(message),
                 .column = first_column_ + static_cast<uint32_t>(position_)});
}

}  // namespace kit::assembly
