#include "kit/stackvm/format/lexer.h"

#include <fmt/core.h>

#include <algorithm>
#include <cctype>
#include <charconv>

#include "kit/stackvm/format/package.h"
#include "kit/support/ascii.h"
#include "kit/support/bits.h"
#include "kit/support/diagnostic.h"
#include "kit/support/soft_float.h"

namespace kit::stackvm {

namespace {

constexpr size_t longest_shown_line = 200;
/// Enough for three names with their dots, and for any float written in full.
constexpr size_t longest_word = 2048;
constexpr int hexadecimal = 16;

size_t word_character_length(std::string_view text) {
  return text[0] == '.' ? 1 : name_character_length(text);
}

bool is_exponent_sign(std::string_view text, size_t index) {
  return (text[index] == '+' || text[index] == '-') &&
         std::string_view("eEpP").find(text[index - 1]) != std::string_view::npos;
}

std::optional<uint64_t> parse_digits(std::string_view digits, int base) {
  uint64_t value = 0;
  const auto [stop, error] = std::from_chars(digits.begin(), digits.end(), value, base);
  return error == std::errc() && stop == digits.end() ? std::optional(value) : std::nullopt;
}

bool remove_prefix(std::string_view& text, std::string_view prefix) {
  const bool is_there = text.starts_with(prefix);
  text.remove_prefix(is_there ? prefix.size() : 0);
  return is_there;
}

}  // namespace

Lexer::Lexer(std::string_view text) : text_(text), rest_(text) {
  next();
}

void Lexer::skip_blanks() {
  while (!rest_.empty()) {
    if (rest_[0] == ';') {
      rest_.remove_prefix(std::min(rest_.find('\n'), rest_.size()));
    } else if (std::isspace(static_cast<unsigned char>(rest_[0])) != 0) {
      token_.line += rest_[0] == '\n' ? 1 : 0;
      rest_.remove_prefix(1);
    } else {
      return;
    }
  }
}

size_t Lexer::string_length() const {
  for (size_t index = 1; index < rest_.size() && rest_[index] != '\n'; ++index) {
    if (rest_[index] == '"') {
      return index + 1;
    }
    index += rest_[index] == '\\' && rest_.substr(index + 1, 1) != "\n" ? 1 : 0;
  }
  fail_at(token_, "this string does not end on its line");
}

size_t Lexer::token_length() {
  using Sort = Token::Sort;
  if (rest_.empty()) {
    token_.sort = Sort::End;
    return 0;
  }
  const char first = rest_[0];
  if (rest_.starts_with("->") || std::string_view("(){}<>,:?=").find(first) != std::string::npos) {
    token_.sort = Sort::Punctuation;
    return first == '-' ? 2 : 1;
  }
  if (first == '"') {
    token_.sort = Sort::String;
    return string_length();
  }
  size_t length = first == '-' ? 1 : word_character_length(rest_);
  if (length == 0) {
    const auto byte = static_cast<unsigned char>(first);
    fail_at(token_, std::isprint(byte) != 0 ? fmt::format("stray '{}'", first)
                                            : fmt::format("stray byte {:#04x}", byte));
  }
  token_.sort = first == '-' || first == '.' || is_digit(first) ? Sort::Number : Sort::Word;
  while (length < rest_.size()) {
    const bool is_sign = token_.sort == Sort::Number && is_exponent_sign(rest_, length);
    const size_t more = is_sign ? 1 : word_character_length(rest_.substr(length));
    if (more == 0) {
      break;
    }
    length += more;
    if (length > longest_word) {
      fail_at(token_, "this word is too long");
    }
  }
  return length;
}

Token Lexer::next() {
  const Token taken = token_;
  skip_blanks();
  token_.text = rest_.substr(0, 0);
  token_.text = rest_.substr(0, token_length());
  rest_.remove_prefix(token_.text.size());
  return taken;
}

bool Lexer::accept(std::string_view text) {
  if (token_.text != text) {
    return false;
  }
  next();
  return true;
}

void Lexer::expect(std::string_view text) {
  if (!accept(text)) {
    fail_expected(fmt::format("'{}'", text));
  }
}

Token Lexer::expect_word(std::string_view what) {
  if (token_.sort != Token::Sort::Word) {
    fail_expected(what);
  }
  return next();
}

Token Lexer::expect_name(std::string_view what) {
  if (token_.sort == Token::Sort::Word && token_.text.size() > longest_name) {
    fail_at(token_, fmt::format("a name may have at most {} bytes", longest_name));
  }
  if (!is_name(token_.text)) {
    fail_expected(what);
  }
  return next();
}

int64_t Lexer::take_integer(unsigned width) {
  if (token_.sort != Token::Sort::Number) {
    fail_expected("an integer");
  }
  std::string_view digits = token_.text;
  const bool is_negative = remove_prefix(digits, "-");
  const int base = remove_prefix(digits, "0x") ? hexadecimal : 10;
  const std::optional<uint64_t> magnitude = parse_digits(digits, base);
  const uint64_t limit = is_negative ? uint64_t{1} << (width - 1) : low_bits_mask(width);
  if (!magnitude || *magnitude > limit) {
    fail_expected(fmt::format("an integer of {} bits", width));
  }
  next();
  return sign_extend(is_negative ? 0 - *magnitude : *magnitude, width);
}

uint64_t Lexer::take_float_bits(Kind kind) {
  if (accept("bits")) {
    return take_integer(bit_width(kind)) & low_bits_mask(bit_width(kind));
  }
  const FloatFormat format = kind == Kind::F32 ? FloatFormat::F32 : FloatFormat::F64;
  std::string_view digits = token_.text;
  const bool is_negative = remove_prefix(digits, "-");
  std::optional<SoftFloat> value;
  if (digits == "inf" || digits == "nan") {
    value = digits == "inf" ? SoftFloat::infinity(format) : SoftFloat::nan(format);
  } else if (token_.sort == Token::Sort::Number) {
    value = SoftFloat::parse(format, digits);
  }
  if (!value) {
    fail_expected("a float");
  }
  next();
  return static_cast<uint64_t>(value->with_sign(is_negative).bits());
}

std::string Lexer::take_string() {
  if (token_.sort != Token::Sort::String) {
    fail_expected("a string");
  }
  constexpr std::string_view escapes = "0nrt\"\\";
  constexpr std::string_view meanings{"\0\n\r\t\"\\", escapes.size()};
  const std::string_view body = token_.text.substr(1, token_.text.size() - 2);
  std::string bytes;
  for (size_t index = 0; index < body.size(); ++index) {
    if (body[index] != '\\') {
      bytes += body[index];
      continue;
    }
    const char letter = body[++index];
    const std::string_view digits = body.substr(index + 1, 2);
    if (const size_t known = escapes.find(letter); known != std::string_view::npos) {
      bytes += meanings[known];
    } else if (letter == 'x' && digits.size() == 2 && parse_digits(digits, hexadecimal)) {
      bytes += static_cast<char>(*parse_digits(digits, hexadecimal));
      index += digits.size();
    } else {
      fail_at(token_, R"(this string has an escape that is none of \0 \n \r \t \" \\ \xHH)");
    }
  }
  next();
  return bytes;
}

void Lexer::fail_at(const Token& token, std::string_view message) const {
  const size_t offset = token.text.data() - text_.data();
  const size_t start = text_.substr(0, offset).rfind('\n') + 1;
  const std::string_view line = text_.substr(start, text_.find('\n', offset) - start);
  const auto is_control = [](unsigned char byte) { return byte != '\t' && std::iscntrl(byte); };
  const bool is_shown = line.size() <= longest_shown_line && std::ranges::none_of(line, is_control);
  throw Failure({.message = std::string(message),
                 .line = token.line,
                 .column = static_cast<uint32_t>(offset - start + 1),
                 .source_line = std::string(is_shown ? line : "")});
}

void Lexer::fail_expected(std::string_view what) const {
  std::string found = token_.sort == Token::Sort::String ? "a string" : "the end of the file";
  if (token_.sort != Token::Sort::String && !at_end()) {
    found = fmt::format("'{}'", token_.text.substr(0, longest_shown_line));
  }
  fail_at(token_, fmt::format("expected {}, and found {}", what, found));
}

}  // namespace kit::stackvm
