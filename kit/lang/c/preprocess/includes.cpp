// The stack of open files, `#include` and `#embed`.
#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "kit/lang/c/preprocess/characters.h"
#include "kit/lang/c/preprocess/condition.h"
#include "kit/lang/c/preprocess/expander.h"
#include "kit/lang/c/preprocess/limits.h"

namespace kit::lang::c {

namespace {

/// The index of the `)` that closes the `(` at the front, or the size if there is none.
size_t closing_paren(std::span<const Token> tokens) {
  size_t depth = 0;
  for (size_t index = 0; index < tokens.size(); ++index) {
    depth += tokens[index].kind == TokenKind::LeftParen ? 1 : 0;
    if (tokens[index].kind == TokenKind::RightParen && --depth == 0) {
      return index;
    }
  }
  return tokens.size();
}

HeaderName from_delimited(std::string_view text) {
  return {std::string(text.substr(1, text.size() - 2)), text[0] == '<'};
}

}  // namespace

struct FileReader::EmbedRequest {
  uint64_t limit = UINT64_MAX;
  std::string prefix;
  std::string suffix;
  std::string if_empty;
  /// The first parameter that is unknown or malformed, or null.
  const Token* refused = nullptr;
};

void FileReader::start(std::string_view path, std::string text) {
  enter(headers_.adopt(path, std::move(text)), Position::None);
}

void FileReader::push_text(std::string_view name, std::string text, bool is_system) {
  Header header = headers_.adopt(name, std::move(text));
  header.is_system = is_system;
  enter(header, Position::None);
}

void FileReader::enter(const Header& header, Position from) {
  const Position start =
      preprocessor_.sources().include(headers_.load(header), header.path, from, header.is_system);
  constexpr size_t telling_length = 16;
  if (header.file->source->text().substr(0, telling_length).find('\0') != std::string_view::npos) {
    fail(fmt::format("'{}' is not text: it is binary, or UTF-16 with no byte-order mark",
                     header.path));
  }
  if (!files_.empty()) {
    files_.back().suspended = lexer_;
  }
  lexer_ = Lexer(preprocessor_, start, Lexer::Mode::File);
  const Position first_token = lexer_.at_end() ? Position::None : lexer_.position();
  files_.push_back({header, lexer_, conditionals_.size(), first_token});
}

bool FileReader::leave() {
  while (conditionals_.size() > files_.back().outer_conditionals) {
    const Token directive = conditionals_.back().directive;
    conditionals_.pop_back();
    preprocessor_.error(directive,
                        fmt::format("#{} without #endif", preprocessor_.text(directive)));
  }
  if (files_.size() == 1) {
    return false;
  }
  files_.pop_back();
  lexer_ = files_.back().suspended;
  return true;
}

std::optional<HeaderName> FileReader::take_header_name(const Token& keyword,
                                                       std::vector<Token>& tokens) {
  if (!tokens.empty() && tokens[0].has_name()) {
    tokens = expander_.expand(tokens);
  }
  auto last = tokens.begin();
  if (last != tokens.end() && last->kind == TokenKind::Less) {
    last = std::find_if(last, tokens.end(),
                        [](const Token& token) { return token.kind == TokenKind::Greater; });
  }
  std::string text;
  if (last != tokens.end() && last->kind != TokenKind::Stray) {
    preprocessor_.spell({tokens.begin(), last + 1}, text);
    tokens.erase(tokens.begin(), last + 1);
  }
  if (!text.starts_with('"') && !(text.starts_with('<') && text.ends_with('>'))) {
    preprocessor_.error(keyword, fmt::format("expected \"name\" or <name> after '{}'",
                                             preprocessor_.text(keyword)));
    return std::nullopt;
  }
  return from_delimited(text);
}

/// Reads the whole of a directive that names a file. `rest` gets what follows the name.
std::optional<HeaderName> FileReader::read_header_name(const Token& directive,
                                                       std::vector<Token>& rest) {
  const std::optional<std::string_view> literal = lexer_.header_name();
  const std::span<const Token> line = rest_of_line();
  rest.assign(line.begin(), line.end());
  lexer_.end_directive();
  return literal ? from_delimited(*literal) : take_header_name(directive, rest);
}

Header FileReader::find_or_fail(const Token& directive, const HeaderName& name,
                                HeaderSearch::From from) {
  const std::optional<Header> header = headers_.find(name, files_.back().header, from);
  if (!header && headers_.is_absent_on_target(name.text)) {
    preprocessor_.fail(directive, fmt::format("<{}> is not supported on {}", name.text,
                                              preprocessor_.target().triple));
  }
  if (!header) {
    const bool looks_like_cpp = name.angled && name.text.find('.') == std::string::npos;
    preprocessor_.fail(
        directive,
        fmt::format("cannot find the file '{}'{}", name.text,
                    looks_like_cpp ? "; if it is C++'s, note that kit compiles only C" : ""));
  }
  return *header;
}

void FileReader::include(const Token& directive, HeaderSearch::From from) {
  std::vector<Token> rest;
  const std::optional<HeaderName> name = read_header_name(directive, rest);
  if (!name) {
    return;
  }
  if (!rest.empty()) {
    preprocessor_.warn(rest[0], "extra tokens after #include", Warning::OtherViolation);
  }
  if (preprocessor_.options().headers_may_be_missing &&
      !headers_.find(*name, files_.back().header, from)) {
    return headers_.note_missing(*name);
  }
  const Header header = find_or_fail(directive, *name, from);
  if (header.file->once || preprocessor_.identifiers().macro(header.file->guard) != nullptr) {
    return;
  }
  if (include_depth() >= limits::include_depth) {
    preprocessor_.fail(directive,
                       fmt::format("includes are nested more than {} deep", limits::include_depth));
  }
  enter(header, directive.place.use);
}

bool FileReader::has_include(const Token& keyword, std::span<const Token> operand,
                             HeaderSearch::From from) {
  std::vector<Token> tokens(operand.begin(), operand.end());
  const std::optional<HeaderName> name = take_header_name(keyword, tokens);
  return name && headers_.find(*name, files_.back().header, from);
}

FileReader::EmbedRequest FileReader::parse_embed_parameters(std::span<const Token> tokens) {
  EmbedRequest request;
  while (!tokens.empty()) {
    const Token& keyword = tokens[0];
    const size_t close = closing_paren(tokens);
    if (close == tokens.size() || close < 2 || tokens[1].kind != TokenKind::LeftParen) {
      request.refused = &keyword;
      break;
    }
    const std::span<const Token> operand = tokens.subspan(2, close - 2);
    const std::string_view name = without_underscores(preprocessor_.text(keyword));
    if (name == "limit") {
      request.limit = evaluate_condition(keyword, operand, expander_, preprocessor_).bits;
    } else if (name == "prefix") {
      preprocessor_.spell(operand, request.prefix);
    } else if (name == "suffix") {
      preprocessor_.spell(operand, request.suffix);
    } else if (name == "if_empty") {
      preprocessor_.spell(operand, request.if_empty);
    } else {
      request.refused = &keyword;
      break;
    }
    tokens = tokens.subspan(close + 1);
  }
  return request;
}

void FileReader::embed(const Token& directive) {
  std::vector<Token> parameters;
  const std::optional<HeaderName> name = read_header_name(directive, parameters);
  if (!name) {
    return;
  }
  const EmbedRequest request = parse_embed_parameters(parameters);
  if (request.refused != nullptr) {
    preprocessor_.error(*request.refused,
                        "expected limit(...), prefix(...), suffix(...) or if_empty(...)");
    return;
  }
  const Header resource = find_or_fail(directive, *name, HeaderSearch::From::Start);
  const std::string bytes =
      headers_.read_bytes(resource, std::min<uint64_t>(request.limit, limits::embedded_bytes + 1));
  if (bytes.size() > limits::embedded_bytes) {
    preprocessor_.fail(directive,
                       fmt::format("#embed takes at most {} bytes", limits::embedded_bytes));
  }
  std::string text = request.if_empty;
  if (!bytes.empty()) {
    text = request.prefix + ' ';
    for (char byte : bytes) {
      text.append(std::to_string(static_cast<uint8_t>(byte))).push_back(',');
    }
    text.back() = ' ';
    text += request.suffix;
  }
  enter(headers_.adopt(resource.path, std::move(text)), directive.place.use);
}

EmbedStatus FileReader::has_embed(const Token& keyword, std::span<const Token> operand) {
  std::vector<Token> parameters(operand.begin(), operand.end());
  const std::optional<HeaderName> name = take_header_name(keyword, parameters);
  if (!name) {
    return EmbedStatus::NotFound;
  }
  const EmbedRequest request = parse_embed_parameters(parameters);
  const std::optional<Header> resource =
      headers_.find(*name, files_.back().header, HeaderSearch::From::Start);
  if (!resource || request.refused != nullptr) {
    return EmbedStatus::NotFound;
  }
  const bool is_empty = request.limit == 0 || headers_.read_bytes(*resource, 1).empty();
  return is_empty ? EmbedStatus::Empty : EmbedStatus::Found;
}

}  // namespace kit::lang::c
