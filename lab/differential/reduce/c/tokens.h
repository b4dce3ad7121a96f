// C source as the reducer sees it: tokens before preprocessing, with their brackets paired.
//
// kit's own front end is of no use here. It sees macros only after their expansion, and it may be
// the very thing that fails on the program.
#pragma once

#include <cstddef>
#include <cstdint>
#include <initializer_list>
#include <string>
#include <string_view>
#include <vector>

namespace lab::reduce::c {

enum class TokenKind : uint8_t { Word, Number, Quoted, Punctuator, Directive, End };

struct Token {
  /// A directive is one token, from its `#` to the end of its line.
  std::string_view text;
  TokenKind kind = TokenKind::End;
  bool follows_blank = false;
  /// For an opening bracket the index of the closing one, and otherwise the token's own.
  size_t last = 0;

  bool is(std::initializer_list<std::string_view> texts) const;
};

/// Tokens from `begin` up to, but without, `end`.
struct Range {
  size_t begin = 0;
  size_t end = 0;

  bool empty() const { return begin >= end; }
  size_t size() const { return end - begin; }
  bool contains(size_t index) const { return begin <= index && index < end; }
};

/// Any bytes are allowed. Comments are dropped.
class Tokens {
 public:
  /// The text outlives the tokens.
  explicit Tokens(std::string_view text);

  /// An index past either end gives a token of the kind `End`.
  const Token& operator[](size_t index) const {
    return index < tokens_.size() ? tokens_[index] : end_;
  }
  Range all() const { return {0, tokens_.size()}; }

  /// The next index at the same depth of brackets.
  size_t after(size_t index) const {
    return index < tokens_.size() ? tokens_[index].last + 1 : index + 1;
  }
  /// Whether the token is this opening bracket, and has a closing one.
  bool opens(size_t index, std::string_view bracket) const {
    return (*this)[index].text == bracket && (*this)[index].last > index;
  }
  Range inside(size_t opening) const { return {opening + 1, (*this)[opening].last}; }
  /// The first such token that is outside brackets, or else the range's end.
  size_t find(Range range, std::string_view text) const;
  /// The parts between the separators that are outside brackets. An empty last one is left out.
  std::vector<Range> split(Range range, std::string_view separator = ",") const;
  /// On one line, but for directives.
  std::string text(Range range) const;

 private:
  void pair_brackets();

  std::vector<Token> tokens_;
  Token end_;
};

}  // namespace lab::reduce::c
