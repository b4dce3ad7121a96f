// Splits `.kir` text into tokens, and offers the parser one at a time.
#pragma once

#include <cstdint>
#include <limits>
#include <span>
#include <string>
#include <string_view>

#include "kit/ir/text/syntax.h"
#include "kit/support/arena.h"
#include "kit/support/diagnostic.h"

namespace kit::ir::text {

enum class TokenKind : uint8_t {
  End,
  Newline,
  Word,
  Number,
  String,
  Punctuation,
  // Names, in the order of their sigils.
  Local,
  Symbol,
  Label,
  Scope,
  TypeName,
};

/// Both count from 1.
struct Position {
  uint32_t line = 1;
  uint32_t column = 1;
};

struct Token {
  TokenKind kind = TokenKind::End;
  /// As written.
  std::string_view spelling;
  /// A string's bytes or a name, without quotes, escapes and sigil.
  std::string_view value;
  Position position;
};

/// Every method that finds something other than what it needs throws a `Failure`. The strings of
/// a token live as long as the reader.
class Reader {
 public:
  Reader(std::string_view bytes, std::string_view path);

  const Token& peek() const { return token_; }
  bool at(TokenKind kind) const { return token_.kind == kind; }
  /// At this word or punctuation.
  bool at(std::string_view spelling) const { return token_.spelling == spelling; }
  bool at_line_end() const { return at(TokenKind::Newline) || at(TokenKind::End); }

  Token take();
  bool accept(std::string_view spelling);
  void expect(std::string_view spelling);
  /// `what` describes the token in the error.
  Token expect(TokenKind kind, std::string_view what);
  /// Takes `key=`.
  bool accept_key(std::string_view key);
  void expect_line_end();
  void skip_blank_lines();

  template <typename Enum>
  std::optional<Enum> accept_word(std::span<const std::string_view> words) {
    const std::optional<Enum> found = find_word<Enum>(words, token_.spelling);
    if (found) {
      take();
    }
    return found;
  }

  template <typename Enum>
  Enum expect_word(std::span<const std::string_view> words) {
    const std::optional<Enum> found = accept_word<Enum>(words);
    if (!found) {
      fail_expected_one_of(words);
    }
    return *found;
  }

  UInt128 unsigned_number(UInt128 largest);
  template <typename Integer>
  Integer number() {
    return static_cast<Integer>(unsigned_number(std::numeric_limits<Integer>::max()));
  }
  std::string_view string() { return expect(TokenKind::String, "a string").value; }

  /// Reads `open`, items that commas or line ends separate, and `close`.
  template <typename ReadItem>
  void list(std::string_view open, std::string_view close, ReadItem read_item) {
    expect(open);
    for (skip_blank_lines(); !accept(close); skip_blank_lines()) {
      read_item();
      if (!accept(",") && !at(TokenKind::Newline) && !at(close)) {
        fail_expected(std::string("',' or '").append(close).append("'"));
      }
    }
  }

  [[noreturn]] void fail(Position position, std::string message,
                         Severity severity = Severity::Error) const;
  [[noreturn]] void fail_expected(std::string_view what) const;

 private:
  [[noreturn]] void fail_expected_one_of(std::span<const std::string_view> words) const;

  char current() const { return text_[offset_]; }
  Position position() const { return {line_, static_cast<uint32_t>(offset_ - line_start_ + 1)}; }
  void skip_spaces_and_comment();
  void scan();
  TokenKind scan_kind();
  void scan_number();
  void scan_name(TokenKind kind);
  void skip_name_characters();
  std::string_view scan_string();
  char scan_escape();

  /// UTF-8 with line feeds. Its terminating zero stops every scan.
  std::string text_;
  std::string_view path_;
  size_t offset_ = 0;
  size_t line_start_ = 0;
  uint32_t line_ = 1;
  Token token_;
  Arena decoded_strings_;
};

}  // namespace kit::ir::text
