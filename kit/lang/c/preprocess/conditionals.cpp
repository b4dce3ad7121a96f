// `#if` and its kin, and the discovery of include guards.
#include <fmt/core.h>

#include "kit/lang/c/preprocess/condition.h"
#include "kit/lang/c/preprocess/file_reader.h"

namespace kit::lang::c {

namespace {

bool opens_conditional(Directive kind) {
  return kind >= Directive::If && kind <= Directive::Ifndef;
}

bool continues_conditional(Directive kind) {
  return kind >= Directive::Elif && kind <= Directive::Endif;
}

}  // namespace

/// The X of `#ifndef X`, `#if !defined X` or `#if !defined(X)`, if the line is no more than that.
NameId FileReader::guard_macro(Directive kind) const {
  Lexer ahead = lexer_;
  if (kind == Directive::If) {
    const bool negated = ahead.next().kind == TokenKind::Bang;
    const Token keyword = ahead.next();
    if (!negated || !keyword.has_name() || keyword.name() != defined_) {
      return NameId::None;
    }
  }
  const bool parenthesized = ahead.next_is('(');
  if (parenthesized) {
    ahead.next();
  }
  const Token name = ahead.next();
  const bool closed = !parenthesized || ahead.next().kind == TokenKind::RightParen;
  const bool is_guard =
      kind != Directive::Ifdef && name.has_name() && closed && ahead.next_is('\n');
  return is_guard ? name.name() : NameId::None;
}

bool FileReader::condition_holds(const Token& directive, Directive kind) {
  if (kind == Directive::If || kind == Directive::Elif) {
    return !evaluate_condition(directive, rest_of_line(), expander_, preprocessor_).is_zero();
  }
  const Token name = macro_name(directive);
  if (name.kind == TokenKind::End) {
    return false;
  }
  expect_end_of_line(directive);
  const bool wants_defined = kind == Directive::Ifdef || kind == Directive::Elifdef;
  return (preprocessor_.identifiers().macro(name.name()) != nullptr) == wants_defined;
}

void FileReader::begin_conditional(const Token& hash, const Token& directive, Directive kind) {
  const bool is_first = hash.place.use == files_.back().first_token;
  const NameId guard = is_first ? guard_macro(kind) : NameId::None;
  const bool taken = condition_holds(directive, kind);
  conditionals_.push_back({directive, guard, taken});
  lexer_.end_directive();
  if (!taken) {
    skip_inactive_lines();
  }
}

bool FileReader::continue_conditional(const Token& directive, Directive kind) {
  if (conditionals_.size() == files_.back().outer_conditionals) {
    preprocessor_.error(directive, fmt::format("#{} without #if", preprocessor_.text(directive)));
    lexer_.end_directive();
    return true;
  }
  Conditional& conditional = conditionals_.back();
  if (kind == Directive::Endif) {
    expect_end_of_line(directive);
    lexer_.end_directive();
    if (conditional.guard != NameId::None && lexer_.at_end()) {
      files_.back().header.file->guard = conditional.guard;
    }
    conditionals_.pop_back();
    return true;
  }
  if (conditional.seen_else) {
    preprocessor_.error(directive, fmt::format("#{} after #else", preprocessor_.text(directive)));
  }
  conditional.guard = NameId::None;
  if (kind == Directive::Else) {
    conditional.seen_else = true;
    expect_end_of_line(directive);
  }
  const bool active =
      !conditional.taken && (kind == Directive::Else || condition_holds(directive, kind));
  conditional.taken = conditional.taken || active;
  lexer_.end_directive();
  return active;
}

void FileReader::skip_inactive_lines() {
  size_t depth = 0;
  while (lexer_.skip_to_directive()) {
    const Token name = lexer_.next();
    const Directive kind = directive_of(name);
    if (depth == 0 && continues_conditional(kind)) {
      if (continue_conditional(name, kind)) {
        return;
      }
      continue;
    }
    depth += opens_conditional(kind) ? 1 : 0;
    depth -= kind == Directive::Endif ? 1 : 0;
    lexer_.end_directive();
  }
}

}  // namespace kit::lang::c
