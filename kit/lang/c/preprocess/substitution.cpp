// Builds a macro's replacement from its body and arguments: parameters, `#`, `##` and `__VA_OPT__`.
#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "kit/lang/c/preprocess/expander.h"

namespace kit::lang::c {

namespace {

constexpr TokenFlags operator_flags{TokenFlag::Stringify, TokenFlag::PasteNext};

void set_space_before(Token& token, bool has_space) {
  token.flags.remove(TokenFlag::SpaceBefore);
  if (has_space) {
    token.flags |= TokenFlag::SpaceBefore;
  }
}

/// Whether a token of a body is copied as it is, unless it follows `##`.
constexpr auto is_plain = [](const Token& token) {
  return token.kind < TokenKind::Parameter && !token.flags.has(operator_flags);
};

/// GNU's `, ## __VA_ARGS__`, which joins nothing, but drops the comma if there are no arguments.
bool is_optional_comma(const Token& left, const Token& right, const Macro& macro) {
  return left.kind == TokenKind::Comma && macro.is_variadic && right.kind == TokenKind::Parameter &&
         right.value + 1 == macro.parameter_count && !right.flags.has(TokenFlag::Stringify);
}

}  // namespace

std::span<const Token> Expander::raw_argument(const Call& call, uint32_t index) {
  const Range range = call.arguments[index].raw;
  return std::span(call.raw).subspan(range.begin, range.end - range.begin);
}

/// An argument is expanded at most once, and only if the body needs it so.
std::span<const Token> Expander::expanded_argument(Call& call, uint32_t index) {
  std::optional<Range>& range = call.arguments[index].expanded;
  if (!range) {
    const std::span<const Token> raw = raw_argument(call, index);
    if (std::none_of(raw.begin(), raw.end(),
                     [this](const Token& token) { return names_macro(token); })) {
      return raw;
    }
    const uint32_t begin = call.expanded.size();
    const Enclosure enclosure(*this, raw);
    for (Token token = next(); token.kind != TokenKind::End; token = next()) {
      call.expanded.push_back(token);
    }
    range = {begin, static_cast<uint32_t>(call.expanded.size())};
  }
  return std::span(call.expanded).subspan(range->begin, range->end - range->begin);
}

/// `operand` is one token of the body, or an optional group with its contents.
void Expander::append_operand(Call& call, std::span<const Token> operand, bool is_pasted) {
  const Token& token = operand.front();
  const bool stringifies = token.flags.has(TokenFlag::Stringify);
  std::vector<Token>& result = call.result;
  if (token.kind == TokenKind::Parameter && stringifies) {
    result.push_back(stringify(raw_argument(call, token.value), token, call));
  } else if (token.kind == TokenKind::Parameter) {
    const std::span<const Token> tokens =
        is_pasted ? raw_argument(call, token.value) : expanded_argument(call, token.value);
    count_work(call.name, tokens.size());
    result.insert(result.end(), tokens.begin(), tokens.end());
  } else if (token.kind == TokenKind::OptionalGroup) {
    const size_t first = result.size();
    if (!expanded_argument(call, call.macro->parameter_count - 1).empty()) {
      substitute(call, operand.subspan(1));
    }
    if (stringifies) {
      remove_placemarkers(result, first);
      const Token string = stringify(std::span(result).subspan(first), token, call);
      result.resize(first);
      result.push_back(string);
    }
  } else {
    result.emplace_back(token).flags.remove(operator_flags);
  }
}

void Expander::substitute(Call& call, std::span<const Token> body) {
  std::vector<Token>& result = call.result;
  const Token* left_of_paste = nullptr;
  while (!body.empty()) {
    const Token& token = body.front();
    if (is_plain(token) && left_of_paste == nullptr && !call.owes_space) {
      const auto end = std::find_if_not(body.begin(), body.end(), is_plain);
      result.insert(result.end(), body.begin(), end);
      body = {end, body.end()};
      continue;
    }
    const size_t length = token.kind == TokenKind::OptionalGroup ? token.value + 1 : 1;
    const bool pastes_next = token.flags.has(TokenFlag::PasteNext);
    const bool is_pasted = pastes_next || left_of_paste != nullptr;
    const bool has_space = std::exchange(call.owes_space, false) || token.has_space_before();
    const size_t first = result.size();
    append_operand(call, body.first(length), is_pasted);
    if (is_pasted && result.size() == first) {
      result.push_back({.kind = TokenKind::Placemarker});
      call.has_placemarkers = true;
    }
    if (left_of_paste == nullptr) {
      if (result.size() == first) {
        call.owes_space = has_space;
      } else {
        set_space_before(result[first], has_space);
      }
    } else if (is_optional_comma(*left_of_paste, token, *call.macro)) {
      if (call.lacks_variable_arguments) {
        result.erase(result.begin() + first - 1);
      }
    } else if (paste(result[first - 1], result[first], call)) {
      result.erase(result.begin() + first);
    } else {
      set_space_before(result[first], false);
    }
    left_of_paste = pastes_next ? &token : nullptr;
    body = body.subspan(length);
  }
}

void Expander::remove_placemarkers(std::vector<Token>& tokens, size_t first) {
  size_t kept = first;
  TokenFlags spacing;
  for (const Token& token : std::span(tokens).subspan(first)) {
    if (token.kind == TokenKind::Placemarker) {
      spacing |= token.flags;
    } else {
      tokens[kept] = token;
      tokens[kept++].flags |= std::exchange(spacing, {});
    }
  }
  tokens.resize(kept);
}

Token Expander::stringify(std::span<const Token> tokens, Token cause, const Call& call) {
  scratch_ = '"';
  for (const Token& token : tokens) {
    if (token.has_space_before() && &token != tokens.data()) {
      scratch_ += ' ';
    }
    const std::string_view text = preprocessor_.text(token);
    const bool is_quoted = token.kind == TokenKind::String || token.kind == TokenKind::Character;
    for (char character : text) {
      if (character == '"' || (character == '\\' && is_quoted)) {
        scratch_ += '\\';
      }
      scratch_ += character;
    }
  }
  const size_t final_backslashes = scratch_.size() - 1 - scratch_.find_last_not_of('\\');
  if (final_backslashes % 2 != 0) {
    preprocessor_.warn(call.name, "the final '\\' is left out of the string that '#' makes");
    scratch_.pop_back();
  }
  scratch_ += '"';
  cause.place.use = call.name.place.use;
  return preprocessor_.make_token(TokenKind::String, scratch_, cause);
}

bool Expander::paste(Token& left, const Token& right, const Call& call) {
  if (right.kind == TokenKind::Placemarker) {
    return true;
  }
  const bool has_space = left.has_space_before();
  if (left.kind == TokenKind::Placemarker) {
    left = right;
    set_space_before(left, has_space);
    return true;
  }
  scratch_.assign(preprocessor_.text(left)).append(preprocessor_.text(right));
  // A name that doubles in length must run into a limit too.
  count_work(call.name, scratch_.size() / sizeof(uint32_t));
  Token joined = left;
  if (left.has_name() && right.has_name()) {
    const NameId name = identifiers_.intern(scratch_);
    joined.kind = identifiers_.kind(name);
    joined.value = to_index(name);
  } else {
    const bool starts_comment = scratch_.starts_with("/*") || scratch_.starts_with("//");
    const Position start = preprocessor_.sources().add_made_text(scratch_, call.name.place);
    Lexer lexer(preprocessor_, start, Lexer::Mode::OneLine);
    if (!starts_comment) {
      joined = lexer.next();
    }
    if (lexer.position() != start + scratch_.size() || joined.kind == TokenKind::Stray) {
      if (!preprocessor_.options().dialect.assembly) {
        preprocessor_.error(call.name,
                            fmt::format("pasting '{}' and '{}' does not give one token",
                                        preprocessor_.text(left), preprocessor_.text(right)));
      }
      return false;
    }
  }
  joined.flags = left.flags & spacing_flags;
  joined.place.use = left.place.use;
  left = joined;
  return true;
}

}  // namespace kit::lang::c
