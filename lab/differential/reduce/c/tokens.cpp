#include "lab/differential/reduce/c/tokens.h"

#include <algorithm>
#include <cctype>

#include "kit/support/ascii.h"
#include "lab/differential/text.h"

namespace lab::reduce::c {
namespace {

using kit::is_digit;

/// Each comes before those that it begins with.
constexpr std::string_view long_punctuators[] = {"...", "<<=", ">>=", "->", "++", "--", "<<", ">>",
                                                 "<=",  ">=",  "==",  "!=", "&&", "||", "+=", "-=",
                                                 "*=",  "/=",  "%=",  "&=", "|=", "^=", "##"};

bool is_word_character(char character) {
  const auto byte = static_cast<unsigned char>(character);
  return std::isalnum(byte) != 0 || byte == '_' || byte == '$' || byte >= 0x80;
}

// Each of these measures what `text` begins with.

size_t quoted_length(std::string_view text) {
  size_t length = 1;
  while (length < text.size() && text[length] != text[0] && text[length] != '\n') {
    length += text[length] == '\\' ? 2 : 1;
  }
  return std::min(length + (length < text.size() && text[length] == text[0] ? 1 : 0), text.size());
}

/// A blank, a comment or a spliced line end; 0 for anything else.
size_t blank_length(std::string_view text) {
  if (text.starts_with("//")) {
    return std::min(text.find('\n'), text.size());
  }
  if (text.starts_with("/*")) {
    return std::min(text.find("*/", 2), text.size() - 2) + 2;
  }
  if (text.starts_with("\\\n")) {
    return 2;
  }
  return std::isspace(static_cast<unsigned char>(text[0])) != 0 ? 1 : 0;
}

size_t directive_length(std::string_view text) {
  size_t length = 0;
  while (length < text.size() && text[length] != '\n') {
    const std::string_view rest = text.substr(length);
    length += rest[0] == '"' || rest[0] == '\'' ? quoted_length(rest)
                                                : std::max<size_t>(blank_length(rest), 1);
  }
  return length;
}

size_t number_length(std::string_view text) {
  size_t length = 1;
  for (; length < text.size(); ++length) {
    const char character = text[length];
    const bool is_exponent_sign =
        (character == '+' || character == '-') &&
        std::string_view("eEpP").find(text[length - 1]) != std::string::npos;
    if (!is_word_character(character) && character != '.' && !is_exponent_sign) {
      break;
    }
  }
  return length;
}

Token next_token(std::string_view text, bool begins_line) {
  if (text[0] == '#' && begins_line) {
    return {trim(text.substr(0, directive_length(text))), TokenKind::Directive};
  }
  if (is_digit(text[0]) || (text[0] == '.' && text.size() > 1 && is_digit(text[1]))) {
    return {text.substr(0, number_length(text)), TokenKind::Number};
  }
  const size_t length = std::ranges::find_if_not(text, is_word_character) - text.begin();
  const Token word{text.substr(0, length), TokenKind::Word};
  if (word.is({"", "L", "u", "U", "u8"}) && length < text.size() &&
      (text[length] == '"' || text[length] == '\'')) {
    return {text.substr(0, length + quoted_length(text.substr(length))), TokenKind::Quoted};
  }
  if (length != 0) {
    return word;
  }
  for (const std::string_view punctuator : long_punctuators) {
    if (text[0] == punctuator[0] && text.starts_with(punctuator)) {
      return {text.substr(0, punctuator.size()), TokenKind::Punctuator};
    }
  }
  return {text.substr(0, 1), TokenKind::Punctuator};
}

}  // namespace

bool Token::is(std::initializer_list<std::string_view> texts) const {
  return std::ranges::find(texts, text) != texts.end();
}

Tokens::Tokens(std::string_view text) {
  bool begins_line = true;
  bool follows_blank = false;
  while (!text.empty()) {
    if (const size_t length = blank_length(text); length != 0) {
      begins_line = begins_line || text[0] == '\n';
      follows_blank = true;
      text.remove_prefix(length);
      continue;
    }
    Token token = next_token(text, begins_line);
    token.follows_blank = follows_blank;
    token.last = tokens_.size();
    tokens_.push_back(token);
    text.remove_prefix(token.text.size());
    begins_line = false;
    follows_blank = false;
  }
  pair_brackets();
}

void Tokens::pair_brackets() {
  constexpr std::string_view opening = "([{";
  constexpr std::string_view closing = ")]}";
  std::vector<size_t> open;
  for (size_t index = 0; index < tokens_.size(); ++index) {
    const char first = tokens_[index].text[0];
    if (opening.find(first) != std::string_view::npos) {
      open.push_back(index);
    } else if (!open.empty() && closing.find(first) == opening.find(tokens_[open.back()].text[0])) {
      tokens_[open.back()].last = index;
      open.pop_back();
    }
  }
}

size_t Tokens::find(Range range, std::string_view text) const {
  size_t index = range.begin;
  while (index < range.end && tokens_[index].text != text) {
    index = after(index);
  }
  return std::min(index, range.end);
}

std::vector<Range> Tokens::split(Range range, std::string_view separator) const {
  std::vector<Range> parts;
  while (!range.empty()) {
    parts.push_back({range.begin, find(range, separator)});
    range.begin = parts.back().end + 1;
  }
  return parts;
}

std::string Tokens::text(Range range) const {
  std::string text;
  for (size_t index = range.begin; index < range.end; ++index) {
    const Token& token = (*this)[index];
    if (token.kind == TokenKind::Directive) {
      text.append("\n").append(token.text).append("\n");
    } else {
      text.append(token.follows_blank && index != range.begin ? " " : "").append(token.text);
    }
  }
  return text;
}

}  // namespace lab::reduce::c
