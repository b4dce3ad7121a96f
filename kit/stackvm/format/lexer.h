// The tokens of `.kasm` text. Line ends are blanks like any other, and `;` starts a comment.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include "kit/stackvm/format/instruction.h"

namespace kit::stackvm {

struct Token {
  /// A `Word` is names with dots between them.
  enum class Sort : uint8_t { End, Word, Number, String, Punctuation };

  Sort sort = Sort::End;
  std::string_view text;
  uint32_t line = 1;
};

/// A copy remembers a place in the text. Every error is a `Failure` with line and column.
class Lexer {
 public:
  /// `text` is normalized, and outlives the lexer.
  explicit Lexer(std::string_view text);

  const Token& peek() const { return token_; }
  bool at_end() const { return token_.sort == Token::Sort::End; }
  Token next();
  bool accept(std::string_view text);
  void expect(std::string_view text);
  Token expect_word(std::string_view what);
  /// A word with no dot.
  Token expect_name(std::string_view what);

  /// A number in the signed or the unsigned range of `width` bits, sign-extended.
  int64_t take_integer(unsigned width = 64);
  uint64_t take_float_bits(Kind kind);
  std::string take_string();

  [[noreturn]] void fail_at(const Token& token, std::string_view message) const;
  [[noreturn]] void fail_expected(std::string_view what) const;

 private:
  void skip_blanks();
  size_t token_length();
  size_t string_length() const;

  std::string_view text_;
  /// What follows `token_`.
  std::string_view rest_;
  Token token_;
};

}  // namespace kit::stackvm
