// The stack of contexts, and the recognition of macro calls.
#include "kit/lang/c/preprocess/expander.h"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "kit/lang/c/preprocess/limits.h"

namespace kit::lang::c {

Expander::Enclosure::Enclosure(Expander& expander, std::span<const Token> tokens)
    : expander_(expander),
      outer_contexts_(expander.contexts_.size()),
      outer_spacing_(std::exchange(expander.spacing_, {})) {
  if (outer_contexts_ == 0 && expander.call_depth_ == 0) {
    expander.work_ = 0;
  }
  expander.contexts_.push_back({tokens.data(), tokens.data() + tokens.size()});
}

Expander::Enclosure::~Enclosure() {
  while (expander_.contexts_.size() > outer_contexts_) {
    expander_.pop_context();
  }
  expander_.spacing_ = outer_spacing_;
}

std::vector<Token> Expander::expand(std::span<const Token> tokens) {
  const Enclosure enclosure(*this, tokens);
  std::vector<Token> result;
  for (Token token = next(); token.kind != TokenKind::End; token = next()) {
    result.push_back(token);
  }
  return result;
}

void Expander::pop_context() {
  const Context& context = contexts_.back();
  if (context.macro != nullptr) {
    context.macro->is_active = false;
  }
  buffers_in_use_ -= context.has_buffer ? 1 : 0;
  contexts_.pop_back();
}

Token Expander::next_from_contexts() {
  while (contexts_.back().cursor == contexts_.back().end) {
    if (contexts_.back().macro == nullptr) {
      return {};
    }
    pop_context();
    if (contexts_.empty()) {
      const TokenFlags spacing = std::exchange(spacing_, {});
      Token token = reader_.next();
      token.flags |= spacing;
      return token;
    }
  }
  Context& context = contexts_.back();
  Token token = *context.cursor++;
  token.flags |= std::exchange(spacing_, {});
  if (token.place.use == Position::None) {
    token.place.use = context.use;
  }
  if (names_macro(token) && identifiers_.macro(token.name())->is_active) {
    token.flags |= TokenFlag::NeverExpand;
  }
  return token;
}

size_t Expander::read_plain(std::span<Token> tokens) {
  if (contexts_.empty()) {
    return reader_.read_plain(tokens);
  }
  Context& context = contexts_.back();
  const size_t most = std::min<size_t>(tokens.size(), context.end - context.cursor);
  size_t count = 0;
  for (; count < most; ++count) {
    const Token& token = context.cursor[count];
    if (token.kind >= TokenKind::Stray || names_macro(token)) {
      break;
    }
    tokens[count] = token;
    if (token.place.use == Position::None) {
      tokens[count].place.use = context.use;
    }
  }
  context.cursor += count;
  return count;
}

bool Expander::next_is_left_paren() {
  for (; !contexts_.empty(); pop_context()) {
    const Context& context = contexts_.back();
    if (context.cursor != context.end) {
      return context.cursor->kind == TokenKind::LeftParen;
    }
    if (context.macro == nullptr) {
      return false;
    }
  }
  return reader_.next_is_left_paren();
}

Token Expander::expand_from(Token token) {
  for (; names_macro(token) && !token.flags.has(TokenFlag::NeverExpand);
       token = next_unexpanded()) {
    if (contexts_.empty()) {
      work_ = 0;
    }
    Macro& macro = *identifiers_.macro(token.name());
    if (macro.builtin != BuiltinMacro::None) {
      return expand_builtin(token, macro.builtin);
    }
    if (!macro.is_parsed) {
      macros_.parse(macro);
    }
    if (macro.is_function_like && !next_is_left_paren()) {
      break;
    }
    push_replacement(token, macro);
  }
  return token;
}

void Expander::count_work(const Token& name, size_t token_count) {
  work_ += token_count;
  if (work_ > limits::expansion_tokens) {
    preprocessor_.fail(name, fmt::format("a macro's expansion takes more than {} tokens",
                                         limits::expansion_tokens));
  }
  unit_work_ += token_count;
  if (unit_work_ > limits::unit_expansion_tokens) {
    preprocessor_.fail(name, fmt::format("the file's macros together take more than {} tokens",
                                         limits::unit_expansion_tokens));
  }
}

void Expander::push_replacement(const Token& name, Macro& macro) {
  std::span<const Token> replacement = macro.body();
  bool has_buffer = false;
  if (macro.is_function_like || macro.needs_substitution) {
    Call& call = begin_call(name, &macro);
    if (macro.is_function_like && !(collect_arguments(call) && check_argument_count(call))) {
      replacement = {};
    } else if (macro.needs_substitution) {
      substitute(call, macro.body());
      if (call.has_placemarkers) {
        remove_placemarkers(call.result, 0);
      }
      if (buffers_in_use_ == buffers_.size()) {
        buffers_.emplace_back();
      }
      buffers_[buffers_in_use_].swap(call.result);
      replacement = buffers_[buffers_in_use_++];
      has_buffer = true;
    }
    --call_depth_;
  }
  count_work(name, macro.token_count + 1);
  spacing_ |= name.flags & spacing_flags;
  macro.is_active = true;
  contexts_.push_back({replacement.data(), replacement.data() + replacement.size(), &macro,
                       name.place.use, has_buffer});
}

Expander::Call& Expander::begin_call(const Token& name, Macro* macro) {
  if (call_depth_ == limits::macro_nesting) {
    preprocessor_.fail(
        name, fmt::format("macro calls are nested more than {} deep", limits::macro_nesting));
  }
  if (call_depth_ == calls_.size()) {
    calls_.push_back(std::make_unique<Call>());
  }
  Call& call = *calls_[call_depth_++];
  call.name = name;
  call.macro = macro;
  call.arguments.clear();
  call.raw.clear();
  call.expanded.clear();
  call.result.clear();
  call.has_placemarkers = false;
  call.owes_space = false;
  return call;
}

/// Reads from the `(` to its `)`. A call with no macro has one argument, commas and all.
bool Expander::collect_arguments(Call& call) {
  const Macro* macro = call.macro;
  const size_t last = macro == nullptr     ? 0
                      : macro->is_variadic ? macro->parameter_count - 1
                                           : SIZE_MAX;
  next_unexpanded();
  uint32_t begin = 0;
  for (size_t depth = 0;;) {
    Token token = next_unexpanded();
    if (token.kind == TokenKind::End) {
      preprocessor_.error(
          call.name, fmt::format("unterminated call of macro '{}'", preprocessor_.text(call.name)));
      return false;
    }
    const bool closes = token.kind == TokenKind::RightParen;
    if (depth == 0 &&
        (closes || (token.kind == TokenKind::Comma && call.arguments.size() != last))) {
      const uint32_t end = call.raw.size();
      call.arguments.push_back({{std::exchange(begin, end), end}});
      if (closes) {
        count_work(call.name, call.raw.size());
        return true;
      }
      continue;
    }
    depth += token.kind == TokenKind::LeftParen ? 1 : 0;
    depth -= closes ? 1 : 0;
    token.flags.remove(TokenFlag::StartsLine);
    call.raw.push_back(token);
  }
}

bool Expander::check_argument_count(Call& call) {
  const Macro& macro = *call.macro;
  const bool is_empty = call.arguments.size() == 1 && call.raw.empty();
  const size_t given = is_empty && macro.parameter_count == 0 ? 0 : call.arguments.size();
  // With `...` alone, `f()` could mean either; GNU C takes it as left out.
  call.lacks_variable_arguments =
      is_empty && macro.parameter_count == 1 && preprocessor_.options().dialect.gnu;
  if (macro.is_variadic && given + 1 == macro.parameter_count) {
    call.arguments.emplace_back();
    call.lacks_variable_arguments = true;
  } else if (given != macro.parameter_count) {
    const int needed = macro.parameter_count - (macro.is_variadic ? 1 : 0);
    preprocessor_.error(
        call.name,
        fmt::format("macro '{}' takes {}{} argument{}, not {}", preprocessor_.text(call.name),
                    macro.is_variadic ? "at least " : "", needed, needed == 1 ? "" : "s", given));
    return false;
  }
  return true;
}

}  // namespace kit::lang::c
