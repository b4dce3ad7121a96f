#include "kit/lang/c/parse/token_stream.h"

namespace kit::lang::c {

NameId TokenStream::expect_identifier() {
  if (!at(TokenKind::Identifier)) {
    reject_token("an identifier");
  }
  const NameId name = token_.name();
  advance();
  return name;
}

void TokenStream::reject_token(std::string_view what) {
  if (at(TokenKind::End)) {
    unit_.reject(previous_place_, "expected {} at the end of the input", what);
  }
  constexpr size_t longest_quotation = 40;
  unit_.reject(token_.place, "expected {} before '{}'", what,
               unit_.preprocessor.text(token_).substr(0, longest_quotation));
}

Place TokenStream::miss(TokenKind kind) {
  // A semicolon left off the end of a line spoils nothing after it.
  if (kind == TokenKind::Semicolon && !at(TokenKind::End) &&
      (token_.flags.has(TokenFlag::StartsLine) || at(TokenKind::RightBrace))) {
    unit_.error(previous_place_, "expected ';' after this");
    return previous_place_;
  }
  reject_token(std::string("'").append(spelling(kind)) + '\'');
}

void TokenStream::skip_parenthesised() {
  const int32_t outer = open(TokenKind::LeftParen, TokenKind::RightParen);
  do {
    if (at(TokenKind::End)) {
      reject_token("')'");
    }
    advance();
  } while (open(TokenKind::LeftParen, TokenKind::RightParen) > outer);
}

void TokenStream::recover(RecoveryPoint start) {
  using enum TokenKind;
  while (!at(End)) {
    if (at(RightBrace) && open(LeftBrace, RightBrace) <= start.open_braces) {
      return;
    }
    const TokenKind passed = token_.kind;
    advance();
    if (open(LeftBrace, RightBrace) != start.open_braces || at(Else)) {
      continue;
    }
    const bool is_in_for_clause =
        start.is_for && open(LeftParen, RightParen) > start.open_parentheses;
    if ((passed == Semicolon && !is_in_for_clause) ||
        (passed == RightBrace && !at(Comma) && !at(Semicolon) && !at(RightParen))) {
      return;
    }
  }
  throw Rejected{};
}

}  // namespace kit::lang::c
