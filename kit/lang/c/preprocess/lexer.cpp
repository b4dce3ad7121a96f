// The text ends with a newline and then a zero byte, so no scan inside a line checks for the end.
#include "kit/lang/c/preprocess/lexer.h"

#include <algorithm>
#include <cstring>

#include "kit/lang/c/preprocess/characters.h"
#include "kit/support/text.h"

namespace kit::lang::c {

namespace {

using enum TokenKind;

/// Reads `\uXXXX` or `\UXXXXXXXX`, if it names a character that an identifier may hold.
std::optional<char32_t> take_universal_name(const char*& cursor) {
  constexpr char32_t first_allowed = 0xa0;
  constexpr char32_t last_allowed = 0xeffff;
  if (cursor[0] != '\\' || to_lower(cursor[1]) != 'u') {
    return std::nullopt;
  }
  const int length = cursor[1] == 'u' ? 6 : 10;
  char32_t code_point = 0;
  for (int index = 2; index < length; ++index) {
    if (digit_value(cursor[index]) == not_a_digit) {
      return std::nullopt;
    }
    code_point = code_point << 4 | digit_value(cursor[index]);
  }
  if (code_point < first_allowed || code_point > last_allowed) {
    return std::nullopt;
  }
  cursor += length;
  return code_point;
}

/// The punctuators that start with one character: it alone, doubled, and followed by `=`.
struct Punctuators {
  TokenKind alone = Stray;
  TokenKind doubled = End;
  TokenKind with_equal = End;
  /// It also starts one that has none of these shapes.
  bool irregular = false;
  /// It starts nothing longer.
  bool stands_alone = true;
};

struct Irregular {
  std::string_view text;
  TokenKind kind;
};

constexpr Irregular irregular_punctuators[] = {
    {"->", Arrow},       {"...", Ellipsis},    {"<<=", LessLessEqual}, {">>=", GreaterGreaterEqual},
    {"<:", LeftBracket}, {":>", RightBracket}, {"<%", LeftBrace},      {"%>", RightBrace},
    {"%:%:", HashHash},  {"%:", Hash},
};

constexpr std::array<Punctuators, 256> punctuators = [] {
  std::array<Punctuators, 256> table{};
  const auto add = [&](TokenKind kind, std::string_view text) {
    Punctuators& entry = table[static_cast<uint8_t>(text[0])];
    entry.stands_alone = entry.stands_alone && text.size() == 1;
    if (text.size() == 1) {
      entry.alone = kind;
    } else if (text.size() == 2 && text[1] == text[0]) {
      entry.doubled = kind;
    } else if (text.size() == 2 && text[1] == '=') {
      entry.with_equal = kind;
    }
  };
#define KIT_C_ADD_PUNCTUATOR(kind, spelling) add(kind, spelling);
  KIT_C_PUNCTUATORS(KIT_C_ADD_PUNCTUATOR)
#undef KIT_C_ADD_PUNCTUATOR
  for (const Irregular& irregular : irregular_punctuators) {
    table[static_cast<uint8_t>(irregular.text[0])].irregular = true;
    table[static_cast<uint8_t>(irregular.text[0])].stands_alone = false;
  }
  return table;
}();

bool starts_with(const char* text, std::string_view prefix) {
  for (char character : prefix) {
    if (*text++ != character) {
      return false;
    }
  }
  return true;
}

struct Match {
  TokenKind kind;
  uint32_t length;
};

[[gnu::noinline]] Match match_irregular(const char* start) {
  for (const Irregular& irregular : irregular_punctuators) {
    if (starts_with(start, irregular.text)) {
      return {irregular.kind, static_cast<uint32_t>(irregular.text.size())};
    }
  }
  return {Stray, 0};
}

/// The longest punctuator at `start`, or else one `Stray` character.
inline Match match_punctuator(const char* start) {
  const Punctuators& choices = punctuators[static_cast<uint8_t>(*start)];
  if (choices.stands_alone) {
    return {choices.alone, 1};
  }
  const char second = start[1];
  if (choices.irregular && second != ' ' && !continues_name(second)) {
    if (const Match match = match_irregular(start); match.length != 0) {
      return match;
    }
  }
  if (second == *start && choices.doubled != End) {
    return {choices.doubled, 2};
  }
  if (second == '=' && choices.with_equal != End) {
    return {choices.with_equal, 2};
  }
  return {choices.alone, 1};
}

const char* after_name(const char* start) {
  const char* end = start + 1;
  while (continues_name(*end)) {
    ++end;
  }
  return end;
}

/// After a name, these may make it a literal's prefix or add a universal character name.
bool may_extend_name(char character) {
  return character == '"' || character == '\'' || character == '\\';
}

bool starts_number(const char* start) {
  return is_digit(*start) || (*start == '.' && is_digit(start[1]));
}

}  // namespace

Lexer::Lexer(Preprocessor& preprocessor, Position start, Mode mode)
    : preprocessor_(&preprocessor), start_(start), mode_(mode) {
  const std::string_view text = preprocessor.sources().text_from(start);
  text_ = text.data();
  cursor_ = text_;
  end_ = text_ + text.size();
  if (mode == Mode::File) {
    flags_ = spacing_flags;
  }
}

const char* Lexer::end_of_line(const char* character) const {
  return static_cast<const char*>(std::memchr(character, '\n', end_ - character));
}

const char* Lexer::after_block_comment(const char* start) {
  for (const char* slash = start + 3; slash < end_; ++slash) {
    slash = static_cast<const char*>(std::memchr(slash, '/', end_ - slash));
    if (slash == nullptr) {
      break;
    }
    if (slash[-1] == '*') {
      return slash + 1;
    }
  }
  preprocessor_->sources().fail(Severity::Error, place_of(start), "unterminated comment");
}

const char* Lexer::after_quoted(const char* quote) {
  for (const char* cursor = quote + 1; *cursor != '\n'; ++cursor) {
    if (*cursor == *quote) {
      return cursor + 1;
    }
    if (*cursor == '\\' && cursor[1] != '\n') {
      ++cursor;
    }
  }
  return nullptr;
}

[[gnu::always_inline]] inline const char* Lexer::after_blanks(const char* cursor,
                                                              TokenFlags& flags) {
  while (true) {
    if (*cursor == ' ') {
      do {
        ++cursor;
      } while (*cursor == ' ');
      flags |= TokenFlag::SpaceBefore;
    }
    const char character = *cursor;
    if (static_cast<uint8_t>(character) > ' ') {
      if (character != '/' || (cursor[1] != '*' && cursor[1] != '/')) {
        break;
      }
      cursor = cursor[1] == '*' ? after_block_comment(cursor) : end_of_line(cursor);
    } else if (character == '\n' && mode_ == Mode::File) {
      flags |= TokenFlag::StartsLine;
      ++cursor;
    } else if (character == '\t' || character == '\f' || character == '\v' ||
               (character == '\0' && cursor != end_)) {
      ++cursor;
    } else {
      break;
    }
    flags |= TokenFlag::SpaceBefore;
  }
  return cursor;
}

inline Token Lexer::finish(TokenKind kind, const char* start, const char* end) {
  const Token token{.kind = kind,
                    .flags = flags_,
                    .value = static_cast<uint32_t>(end - start),
                    .place = place_of(start)};
  flags_ = {};
  cursor_ = end;
  return token;
}

inline Token Lexer::finish_name(NameId name, const char* start, const char* end) {
  Token token = finish(preprocessor_->identifiers().kind(name), start, end);
  token.value = to_index(name);
  return token;
}

inline Token Lexer::name(const char* start) {
  const char* end = after_name(start);
  if (may_extend_name(*end)) {
    return unusual_name(start, end);
  }
  return finish_name(preprocessor_->identifiers().intern_lasting({start, end}), start, end);
}

/// The prefix of a literal, or a name that goes on with universal character names.
Token Lexer::unusual_name(const char* start, const char* end) {
  std::string text(start, end);
  const Dialect& dialect = preprocessor_->options().dialect;
  const bool has_unicode = dialect.standard >= (dialect.gnu ? Standard::C99 : Standard::C11);
  const bool has_utf8 =
      *end == '"' ? has_unicode : dialect.gnu || dialect.standard >= Standard::C23;
  const bool is_prefix =
      text == "L" || (has_unicode && (text == "u" || text == "U")) || (has_utf8 && text == "u8");
  if (*end != '\\' && is_prefix) {
    return quoted(start, end);
  }
  while (true) {
    if (const std::optional<char32_t> code_point = take_universal_name(end)) {
      append_utf8(text, *code_point);
    } else if (continues_name(*end)) {
      text += *end++;
    } else {
      break;
    }
  }
  if (text.empty()) {
    return finish(Stray, start, start + 1);
  }
  return finish_name(preprocessor_->identifiers().intern(text), start, end);
}

const char* Lexer::after_number(const char* start) const {
  const Dialect& dialect = preprocessor_->options().dialect;
  for (const char* end = start + 1;; ++end) {
    if (continues_name(*end) || *end == '.') {
      continue;
    }
    const char previous = to_lower(end[-1]);
    const bool is_sign = (*end == '+' || *end == '-') && (previous == 'e' || previous == 'p');
    const bool is_separator = *end == '\'' && digit_value(end[1]) != not_a_digit &&
                              (dialect.gnu || dialect.standard >= Standard::C23);
    if (!is_sign && !is_separator) {
      return end;
    }
  }
}

Token Lexer::quoted(const char* start, const char* quote) {
  if (const char* end = after_quoted(quote)) {
    return finish(*quote == '"' ? String : Character, start, end);
  }
  return finish(Stray, start, end_of_line(quote));
}

Token Lexer::next() {
  cursor_ = after_blanks(cursor_, flags_);
  const char* start = cursor_;
  if (starts_number(start)) {
    return finish(Number, start, after_number(start));
  }
  if (*start == '$' && preprocessor_->options().dialect.assembly) {
    return finish(Stray, start, start + 1);
  }
  if (continues_name(*start)) {
    return name(start);
  }
  switch (*start) {
    case '\0':
    case '\n':
      return finish(End, start, start);
    case '"':
    case '\'':
      return quoted(start, start);
    case '\\':
      return unusual_name(start, start);
    default:
      const Match match = match_punctuator(start);
      return finish(match.kind, start, start + match.length);
  }
}

// Most of a program passes through this loop, which keeps its state in registers.
size_t Lexer::read_plain(std::span<Token> tokens) {
  Identifiers& identifiers = preprocessor_->identifiers();
  const char* cursor = cursor_;
  TokenFlags flags = flags_;
  Token* token = tokens.data();
  for (; token != tokens.data() + tokens.size(); ++token) {
    cursor = after_blanks(cursor, flags);
    const char* end = nullptr;
    *token = {.flags = flags, .place = place_of(cursor)};
    if (starts_number(cursor)) {
      end = after_number(cursor);
      token->kind = Number;
      token->value = end - cursor;
    } else if (continues_name(*cursor)) {
      end = after_name(cursor);
      const NameId name = identifiers.intern_lasting({cursor, end});
      if (may_extend_name(*end) || identifiers.macro(name) != nullptr) {
        break;
      }
      token->kind = identifiers.kind(name);
      token->value = to_index(name);
    } else {
      const Match match = match_punctuator(cursor);
      if (match.kind == Stray || match.kind == Hash) {
        break;
      }
      end = cursor + match.length;
      token->kind = match.kind;
      token->value = match.length;
    }
    flags = {};
    cursor = end;
  }
  cursor_ = cursor;
  flags_ = flags;
  return token - tokens.data();
}

bool Lexer::next_is(char character) {
  cursor_ = after_blanks(cursor_, flags_);
  return *cursor_ == character;
}

bool Lexer::at_end() {
  return next_is('\0');
}

std::string_view Lexer::skip_rest_of_line() {
  const char* start = cursor_;
  const char* cursor = cursor_;
  while (true) {
    cursor += std::strcspn(cursor, "\n/\"'");
    if (*cursor == '\n' || cursor == end_) {
      break;
    }
    if (*cursor == '/' && cursor[1] == '*') {
      cursor = after_block_comment(cursor);
    } else if (*cursor == '/' && cursor[1] == '/') {
      cursor = end_of_line(cursor);
    } else if (*cursor == '"' || *cursor == '\'') {
      // Skipped text may have a lone apostrophe, and so may a number.
      const char* after = after_quoted(cursor);
      cursor = after != nullptr ? after : cursor + 1;
    } else {
      ++cursor;
    }
  }
  cursor_ = cursor;
  return {start, cursor};
}

void Lexer::end_directive() {
  if (*cursor_ != '\n') {
    skip_rest_of_line();
  }
  cursor_ = std::min(cursor_ + 1, end_);
  mode_ = Mode::File;
  flags_ = spacing_flags;
}

bool Lexer::skip_to_directive() {
  while (!at_end()) {
    if (*cursor_ == '#' || starts_with(cursor_, "%:")) {
      if (next().kind == Hash) {
        begin_directive();
        return true;
      }
    }
    skip_rest_of_line();
  }
  return false;
}

std::optional<std::string_view> Lexer::header_name() {
  if (!next_is('<') && !next_is('"')) {
    return std::nullopt;
  }
  const char* line_end = end_of_line(cursor_);
  const char* close = std::find(cursor_ + 1, line_end, *cursor_ == '<' ? '>' : '"');
  if (close == line_end) {
    return std::nullopt;
  }
  const std::string_view text(cursor_, close + 1);
  cursor_ = close + 1;
  return text;
}

}  // namespace kit::lang::c
