// The parser's view of the tokens: the present one, one more on request, and recovery from errors.
#pragma once

#include <array>
#include <cstdint>

#include "kit/lang/c/tree/limits.h"
#include "kit/lang/c/tree/unit.h"

namespace kit::lang::c {

class TokenStream {
 protected:
  /// Counts one level of the parser's recursion against the limit, as long as it lives.
  class Nesting {
   public:
    explicit Nesting(TokenStream& stream) : depth_(stream.depth_) {
      if (depth_ == limits::nesting) {
        stream.unit_.exceed_limit(stream.token_.place, "the depth of nesting", limits::nesting);
      }
      ++depth_;
    }
    Nesting(const Nesting&) = delete;
    Nesting& operator=(const Nesting&) = delete;
    ~Nesting() { --depth_; }

   private:
    unsigned& depth_;
  };

  /// Where a statement or declaration began.
  struct RecoveryPoint {
    int32_t open_braces = 0;
    int32_t open_parentheses = 0;
    /// It is a `for`, whose first semicolons do not end it.
    bool is_for = false;
  };

  explicit TokenStream(Unit& unit) : unit_(unit), token_(unit.preprocessor.next()) {}

  bool at(TokenKind kind) const { return token_.kind == kind; }

  /// Moves on, and gives the place of the token that it passed.
  Place advance() {
    ++passed_[to_index(token_.kind)];
    previous_place_ = token_.place;
    if (has_next_) {
      has_next_ = false;
      token_ = next_;
    } else {
      token_ = unit_.preprocessor.next();
    }
    return previous_place_;
  }

  const Token& peek() {
    if (!has_next_) {
      next_ = unit_.preprocessor.next();
      has_next_ = true;
    }
    return next_;
  }

  bool accept(TokenKind kind) {
    if (!at(kind)) {
      return false;
    }
    advance();
    return true;
  }

  /// Passes any `__extension__`, and returns whether there was one.
  bool accept_extensions() {
    const bool is_there = at(TokenKind::Extension);
    while (accept(TokenKind::Extension)) {
      unit_.allows_extensions = true;
    }
    return is_there;
  }
  Place expect(TokenKind kind) { return at(kind) ? advance() : miss(kind); }
  NameId expect_identifier();
  /// Reports "expected `what`" about the present token, and throws `Rejected`.
  [[noreturn]] void reject_token(std::string_view what);
  /// Passes the parenthesised tokens that start here.
  void skip_parenthesised();

  RecoveryPoint recovery_point() const {
    return {open(TokenKind::LeftBrace, TokenKind::RightBrace),
            open(TokenKind::LeftParen, TokenKind::RightParen), at(TokenKind::For)};
  }
  /// Passes what is left of the construct that began at `start`, but no brace that closes around
  /// it. At the end of the input, it throws `Rejected` to stop the constructs around it too.
  void recover(RecoveryPoint start);

  Unit& unit_;
  Token token_;

 private:
  int32_t open(TokenKind left, TokenKind right) const {
    return static_cast<int32_t>(passed_[to_index(left)] - passed_[to_index(right)]);
  }
  Place miss(TokenKind kind);

  Token next_;
  bool has_next_ = false;
  Place previous_place_;
  unsigned depth_ = 0;
  /// How many tokens of each kind have been passed, which tells how deep in brackets we are.
  std::array<uint32_t, to_index(TokenKind::Placemarker) + 1> passed_{};
};

}  // namespace kit::lang::c
