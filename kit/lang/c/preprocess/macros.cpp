#include "kit/lang/c/preprocess/macros.h"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "kit/lang/c/preprocess/limits.h"

namespace kit::lang::c {

namespace {

constexpr std::pair<std::string_view, BuiltinMacro> builtin_macros[] = {
    {"__FILE__", BuiltinMacro::File},
    {"__FILE_NAME__", BuiltinMacro::FileName},
    {"__BASE_FILE__", BuiltinMacro::BaseFile},
    {"__LINE__", BuiltinMacro::Line},
    {"__COUNTER__", BuiltinMacro::Counter},
    {"__INCLUDE_LEVEL__", BuiltinMacro::IncludeLevel},
    {"__DATE__", BuiltinMacro::Date},
    {"__TIME__", BuiltinMacro::Time},
    {"__TIMESTAMP__", BuiltinMacro::Timestamp},
    {"_Pragma", BuiltinMacro::Pragma},
    {"__has_include", BuiltinMacro::HasInclude},
    {"__has_include_next", BuiltinMacro::HasIncludeNext},
    {"__has_embed", BuiltinMacro::HasEmbed},
    {"__has_attribute", BuiltinMacro::HasAttribute},
    {"__has_c_attribute", BuiltinMacro::HasCAttribute},
    {"__has_builtin", BuiltinMacro::HasBuiltin},
};

constexpr std::string_view misplaced_paste = "'##' needs a token on each side";

}  // namespace

Macros::Macros(Preprocessor& preprocessor)
    : preprocessor_(preprocessor),
      variable_arguments_(preprocessor.identifiers().intern_lasting("__VA_ARGS__")),
      variable_option_(preprocessor.identifiers().intern_lasting("__VA_OPT__")) {
  Identifiers& identifiers = preprocessor.identifiers();
  for (const auto& [name, builtin] : builtin_macros) {
    identifiers.macro(identifiers.intern_lasting(name)) =
        arena_.make<Macro>(Macro{.builtin = builtin, .is_parsed = true});
  }
}

void Macros::define(const Token& name, bool in_system_header) {
  Macro* macro = arena_.make<Macro>(Macro{.definition = name.place.spelling});
  const Macro* previous = std::exchange(preprocessor_.identifiers().macro(name.name()), macro);
  if (in_system_header) {
    return;
  }
  parse(*macro);
  if (previous == nullptr) {
    return;
  }
  const bool was_builtin = previous->builtin != BuiltinMacro::None;
  if (was_builtin || canonical_text(*previous) != canonical_text(*macro)) {
    preprocessor_.warn(name, fmt::format("macro '{}' is redefined", preprocessor_.text(name)),
                       Warning::OtherViolation);
    if (!was_builtin) {
      preprocessor_.sources().report(Severity::Note, {previous->definition, previous->definition},
                                     "the previous definition is here");
    }
  }
}

std::string Macros::canonical_text(const Macro& macro) {
  Lexer lexer(preprocessor_, macro.definition, Lexer::Mode::OneLine);
  std::string text(preprocessor_.text(lexer.next()));
  for (bool in_parameters = lexer.touches('('); in_parameters;) {
    const Token token = lexer.next();
    text += preprocessor_.text(token);
    in_parameters = token.kind != TokenKind::RightParen && token.kind != TokenKind::End;
  }
  body_.clear();
  for (Token token = lexer.next(); token.kind != TokenKind::End; token = lexer.next()) {
    body_.push_back(token);
  }
  text += ' ';
  preprocessor_.spell(body_, text);
  return text;
}

std::string Macros::definitions() {
  std::string text;
  for (uint32_t index = 1; index < preprocessor_.identifiers().limit(); ++index) {
    const Macro* macro = preprocessor_.identifiers().macro(static_cast<NameId>(index));
    if (macro != nullptr && macro->builtin == BuiltinMacro::None) {
      text += "#define " + canonical_text(*macro) + '\n';
    }
  }
  return text;
}

void Macros::parse(Macro& macro) {
  Lexer lexer(preprocessor_, macro.definition, Lexer::Mode::OneLine);
  lexer.next();
  macro.is_parsed = true;
  macro.is_function_like = lexer.touches('(');
  parameters_.clear();
  body_.clear();
  if (macro.is_function_like && !parse_parameters(lexer, macro)) {
    macro.is_variadic = false;
    return;
  }
  macro.parameter_count = parameters_.size();
  if (!parse_body(lexer, macro) || body_.empty()) {
    return;
  }
  body_.front().flags.remove(TokenFlag::SpaceBefore);
  for (Token& token : body_) {
    token.place.use = Position::None;
  }
  macro.tokens = arena_.copy(std::span<const Token>(body_)).data();
  macro.token_count = body_.size();
}

bool Macros::reject(const Token& token, std::string_view message) {
  preprocessor_.error(token, message);
  return false;
}

bool Macros::parse_parameters(Lexer& lexer, Macro& macro) {
  lexer.next();
  Token token = lexer.next();
  if (token.kind == TokenKind::RightParen) {
    return true;
  }
  for (;; token = lexer.next()) {
    if (token.kind == TokenKind::Ellipsis) {
      parameters_.push_back(variable_arguments_);
    } else if (!token.has_name()) {
      return reject(token, "expected the name of a macro parameter");
    } else if (std::count(parameters_.begin(), parameters_.end(), token.name()) != 0) {
      return reject(token,
                    fmt::format("duplicate macro parameter '{}'", preprocessor_.text(token)));
    } else if (parameters_.size() == limits::macro_parameters) {
      return reject(token, fmt::format("a macro has more than {} parameters", parameters_.size()));
    } else {
      parameters_.push_back(token.name());
      token = lexer.next();
    }
    if (token.kind == TokenKind::Ellipsis) {
      macro.is_variadic = true;
      token = lexer.next();
    }
    if (token.kind == TokenKind::RightParen) {
      return true;
    }
    if (macro.is_variadic || token.kind != TokenKind::Comma) {
      return reject(token, macro.is_variadic ? "expected ')' after '...'"
                                             : "expected ',' or ')' after a macro parameter");
    }
  }
}

bool Macros::parse_body(Lexer& lexer, Macro& macro) {
  Token token = lexer.next();
  for (; token.kind != TokenKind::End; token = lexer.next()) {
    if (!add_to_body(lexer, token, 0, macro)) {
      return false;
    }
  }
  return true;
}

/// `first` is the index where the enclosing body or optional group starts.
bool Macros::add_to_body(Lexer& lexer, Token token, size_t first, Macro& macro) {
  if (token.kind == TokenKind::HashHash) {
    const TokenKind following = Lexer(lexer).next().kind;
    if (body_.size() == first || following == TokenKind::End) {
      return reject(token, misplaced_paste);
    }
    body_[last_operand_].flags |= TokenFlag::PasteNext;
    macro.needs_substitution = true;
    return true;
  }
  bool stringifies = token.kind == TokenKind::Hash && macro.is_function_like;
  if (stringifies && preprocessor_.options().dialect.assembly) {
    // It may mark an immediate operand.
    const Token next = Lexer(lexer).next();
    stringifies = next.has_name() && std::ranges::count(parameters_, next.name()) != 0;
  }
  if (stringifies) {
    const TokenFlags spacing = token.flags;
    token = lexer.next();
    token.flags = spacing | TokenFlag::Stringify;
  }
  if (token.has_name()) {
    if (token.name() == variable_option_ && macro.is_variadic) {
      return first == 0 ? parse_optional_group(lexer, token, macro)
                        : reject(token, "__VA_OPT__ cannot be inside another");
    }
    const auto parameter = std::find(parameters_.begin(), parameters_.end(), token.name());
    if (parameter != parameters_.end()) {
      token.kind = TokenKind::Parameter;
      token.value = parameter - parameters_.begin();
      macro.needs_substitution = true;
    }
  }
  if (stringifies && token.kind != TokenKind::Parameter) {
    return reject(token, "'#' is not followed by a macro parameter");
  }
  last_operand_ = body_.size();
  body_.push_back(token);
  return true;
}

bool Macros::parse_optional_group(Lexer& lexer, Token keyword, Macro& macro) {
  if (lexer.next().kind != TokenKind::LeftParen) {
    return reject(keyword, "expected '(' after __VA_OPT__");
  }
  const size_t group = body_.size();
  keyword.kind = TokenKind::OptionalGroup;
  body_.push_back(keyword);
  macro.needs_substitution = true;
  for (size_t depth = 1;;) {
    const Token token = lexer.next();
    if (token.kind == TokenKind::End) {
      return reject(keyword, "unterminated __VA_OPT__");
    }
    depth += token.kind == TokenKind::LeftParen ? 1 : 0;
    if (token.kind == TokenKind::RightParen && --depth == 0) {
      break;
    }
    if (!add_to_body(lexer, token, group + 1, macro)) {
      return false;
    }
  }
  if (body_.back().flags.has(TokenFlag::PasteNext)) {
    return reject(body_.back(), misplaced_paste);
  }
  if (body_.size() > group + 1) {
    body_[group + 1].flags.remove(TokenFlag::SpaceBefore);
  }
  body_[group].value = body_.size() - group - 1;
  last_operand_ = group;
  return true;
}

}  // namespace kit::lang::c
