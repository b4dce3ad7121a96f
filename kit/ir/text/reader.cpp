#include "kit/ir/text/reader.h"

#include <fmt/format.h>

#include <utility>

#include "kit/ir/text/literals.h"
#include "kit/support/id.h"
#include "kit/support/text.h"

namespace kit::ir::text {

namespace {

/// In the order of `TokenKind`, from `Local`.
constexpr std::string_view sigils = "%@^#$";
constexpr std::string_view punctuation = "()[]{},:=+-*&!";
constexpr size_t longest_token_in_message = 40;

std::string describe(const Token& token) {
  if (token.kind == TokenKind::End) {
    return "the end of the file";
  }
  if (token.kind == TokenKind::Newline) {
    return "the end of the line";
  }
  return fmt::format("'{}'", token.spelling.substr(0, longest_token_in_message));
}

}  // namespace

Reader::Reader(std::string_view bytes, std::string_view path) : text_(bytes), path_(path) {
  normalize_text(text_);
  scan();
}

Token Reader::take() {
  const Token taken = token_;
  scan();
  return taken;
}

bool Reader::accept(std::string_view spelling) {
  if (!at(spelling)) {
    return false;
  }
  scan();
  return true;
}

void Reader::expect(std::string_view spelling) {
  if (!accept(spelling)) {
    fail_expected(fmt::format("'{}'", spelling));
  }
}

Token Reader::expect(TokenKind kind, std::string_view what) {
  if (!at(kind)) {
    fail_expected(what);
  }
  return take();
}

bool Reader::accept_key(std::string_view key) {
  if (!accept(key)) {
    return false;
  }
  expect("=");
  return true;
}

void Reader::expect_line_end() {
  if (!at_line_end()) {
    fail_expected("the end of the line");
  }
  skip_blank_lines();
}

void Reader::skip_blank_lines() {
  while (at(TokenKind::Newline)) {
    scan();
  }
}

UInt128 Reader::unsigned_number(UInt128 largest) {
  const std::optional<UInt128> value = parse_unsigned(token_.spelling);
  if (!value || *value > largest) {
    fail_expected(fmt::format("a number from 0 to {}", largest));
  }
  scan();
  return *value;
}

void Reader::fail(Position position, std::string message, Severity severity) const {
  std::string_view line = text_;
  for (uint32_t skipped = 1; skipped < position.line; ++skipped) {
    line.remove_prefix(line.find('\n') + 1);
  }
  throw Failure({.severity = severity,
                 .message = std::move(message),
                 .file = std::string(path_),
                 .line = position.line,
                 .column = position.column,
                 .source_line = std::string(line.substr(0, line.find('\n')))});
}

void Reader::fail_expected(std::string_view what) const {
  fail(token_.position, fmt::format("expected {}, but found {}", what, describe(token_)));
}

void Reader::fail_expected_one_of(std::span<const std::string_view> words) const {
  fail_expected(fmt::format("one of {}", fmt::join(words.subspan(words[0].empty() ? 1 : 0), ", ")));
}

void Reader::skip_spaces_and_comment() {
  while (current() == ' ' || current() == '\t' || current() == '\f' || current() == '\v') {
    ++offset_;
  }
  if (current() == ';') {
    offset_ = std::min(text_.find('\n', offset_), text_.size());
  }
}

void Reader::scan() {
  skip_spaces_and_comment();
  const size_t start = offset_;
  token_.position = position();
  token_.value = {};
  token_.kind = scan_kind();
  token_.spelling = std::string_view(text_).substr(start, offset_ - start);
}

TokenKind Reader::scan_kind() {
  const char first = current();
  if (offset_ == text_.size()) {
    return TokenKind::End;
  }
  if (first == '\n') {
    line_start_ = ++offset_;
    ++line_;
    return TokenKind::Newline;
  }
  if (is_digit(first)) {
    scan_number();
    return TokenKind::Number;
  }
  if (is_word_character(first)) {
    while (is_word_character(current())) {
      ++offset_;
    }
    return TokenKind::Word;
  }
  if (first == '"') {
    token_.value = scan_string();
    return TokenKind::String;
  }
  if (const size_t sigil = sigils.find(first); sigil != std::string_view::npos) {
    const auto kind = static_cast<TokenKind>(to_index(TokenKind::Local) + sigil);
    scan_name(kind);
    return kind;
  }
  for (std::string_view mark : {"->", "..."}) {
    if (std::string_view(text_).substr(offset_).starts_with(mark)) {
      offset_ += mark.size();
      return TokenKind::Punctuation;
    }
  }
  if (punctuation.find(first) == std::string_view::npos) {
    std::string message = "unexpected character ";
    append_string(message, {&first, 1});
    fail(position(), first == '/' ? message + "; a comment starts with ';'" : message);
  }
  ++offset_;
  return TokenKind::Punctuation;
}

void Reader::scan_number() {
  const bool is_hexadecimal = current() == '0' && text_[offset_ + 1] == 'x';
  const std::string_view exponent_letters = is_hexadecimal ? "pP" : "eE";
  while (is_word_character(current()) || current() == '.') {
    const bool starts_exponent = exponent_letters.find(current()) != std::string_view::npos;
    ++offset_;
    if (starts_exponent && (current() == '+' || current() == '-')) {
      ++offset_;
    }
  }
}

void Reader::scan_name(TokenKind kind) {
  const size_t start = ++offset_;
  if (current() == '"') {
    token_.value = scan_string();
    // A suffix tells apart locals of one name.
    if (kind == TokenKind::Local && current() == '.') {
      skip_name_characters();
    }
    return;
  }
  skip_name_characters();
  if (offset_ == start) {
    fail(position(), fmt::format("expected a name after '{}'", text_[start - 1]));
  }
  token_.value = std::string_view(text_).substr(start, offset_ - start);
}

void Reader::skip_name_characters() {
  while (is_name_character(current()) || static_cast<signed char>(current()) < 0) {
    ++offset_;
  }
}

std::string_view Reader::scan_string() {
  const Position opening = position();
  std::string bytes;
  for (++offset_; current() != '"';) {
    if (offset_ == text_.size() || current() == '\n') {
      fail(opening, "this string has no closing quote on its line");
    }
    bytes += current() == '\\' ? scan_escape() : text_[offset_++];
  }
  ++offset_;
  return decoded_strings_.copy(bytes);
}

char Reader::scan_escape() {
  const Position backslash = position();
  ++offset_;
  if (const size_t escape = escape_letters.find(current()); escape != std::string_view::npos) {
    ++offset_;
    return escaped_bytes[escape];
  }
  constexpr size_t length = std::string_view("xHH").size();
  const std::string code = text_.substr(offset_, length);
  const bool is_whole = code.size() == length && code[0] == 'x';
  const std::optional<UInt128> byte = is_whole ? parse_unsigned('0' + code) : std::nullopt;
  if (!byte) {
    fail(backslash, R"(expected one of the escapes \0 \n \r \t \" \\ \xHH)");
  }
  offset_ += length;
  return static_cast<char>(*byte);
}

}  // namespace kit::ir::text
