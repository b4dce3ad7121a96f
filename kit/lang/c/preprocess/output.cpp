#include "kit/lang/c/preprocess/output.h"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "kit/lang/c/preprocess/characters.h"
#include "kit/lang/c/preprocess/lexer.h"
#include "kit/lang/c/preprocess/literals.h"

namespace kit::lang::c {

namespace {

/// Whether a token that ends with `last` might join one that starts with `first`.
bool might_join(TokenKind previous, char last, char first) {
  constexpr std::string_view pairs[] = {"++", "--", "->", "<<", ">>", "&&", "||", "##", "..",
                                        "/*", "//", "<:", ":>", "<%", "%>", "%:", ":%"};
  const bool is_word = continues_name(first) || first == '\\';
  if (previous == TokenKind::Number) {
    return is_word || std::string_view(".+-'").find(first) != std::string_view::npos;
  }
  if (continues_name(last)) {
    return is_word || first == '"' || first == '\'';
  }
  if (first == '=') {
    return std::string_view("+-*/%<>=!&|^").find(last) != std::string_view::npos;
  }
  const char pair[] = {last, first};
  return (last == '.' && is_digit(first)) || (last == '\\' && is_word) ||
         std::count(std::begin(pairs), std::end(pairs), std::string_view(pair, 2)) != 0;
}

class TextWriter {
 public:
  TextWriter(Preprocessor& preprocessor, std::string_view path, bool line_markers)
      : preprocessor_(preprocessor), line_markers_(line_markers) {
    move_to({.path = path, .line = 1});
  }

  std::string write() {
    for (Token token = preprocessor_.next_for_output(); token.kind != TokenKind::End;
         token = preprocessor_.next_for_output()) {
      if (token.kind == TokenKind::Pragma) {
        write_pragma(token);
      } else {
        write_token(token);
      }
    }
    end_line();
    return std::move(text_);
  }

 private:
  bool at_line_start() const { return text_.empty() || text_.back() == '\n'; }

  void end_line() {
    if (!at_line_start()) {
      text_ += '\n';
      ++line_;
    }
  }

  /// Starts a line that will be taken for the one at `place`.
  void move_to(const SourceManager::Presumed& place) {
    constexpr uint32_t most_blank_lines = 8;
    end_line();
    if (!line_markers_) {
      return;
    }
    if (place.path == path_ && place.line >= line_ && place.line - line_ <= most_blank_lines) {
      text_.append(place.line - line_, '\n');
    } else {
      text_ += fmt::format("# {} {}{}\n", place.line, quote_string(place.path),
                           place.is_system ? " 3" : "");
    }
    path_ = place.path;
    line_ = place.line;
  }

  void write_pragma(const Token& pragma) {
    move_to(preprocessor_.sources().presume(pragma.place.use));
    std::vector<Token> words;
    Lexer lexer(preprocessor_, pragma.place.spelling, Lexer::Mode::OneLine);
    for (Token word = lexer.next(); word.kind != TokenKind::End; word = lexer.next()) {
      words.push_back(word);
    }
    text_ += "#pragma ";
    preprocessor_.spell(words, text_);
    end_line();
  }

  void write_token(const Token& token) {
    const std::string_view text = preprocessor_.text(token);
    if (token.flags.has(TokenFlag::StartsLine) || at_line_start()) {
      const SourceManager::Presumed place = preprocessor_.sources().presume(token.place.use);
      move_to(place);
      // A `#` that a macro gave must not look like a directive.
      text_.append(std::max(place.column, token.kind == TokenKind::Hash ? 2U : 1U) - 1, ' ');
    } else if (token.has_space_before() || (token.place.spelling != previous_end_ &&
                                            !preprocessor_.options().dialect.assembly &&
                                            might_join(previous_, text_.back(), text[0]))) {
      text_ += ' ';
    }
    text_ += text;
    previous_ = token.kind;
    previous_end_ = token.place.spelling + text.size();
  }

  Preprocessor& preprocessor_;
  bool line_markers_;
  std::string text_;
  std::string_view path_;
  uint32_t line_ = 0;
  TokenKind previous_ = TokenKind::End;
  /// Tokens that touched in the source may touch in the output.
  Position previous_end_ = Position::None;
};

}  // namespace

std::string preprocessed_text(Preprocessor& preprocessor, std::string_view path,
                              bool line_markers) {
  return TextWriter(preprocessor, path, line_markers).write();
}

std::string escaped_for_make(std::string_view path) {
  std::string text;
  for (char character : path) {
    if (character == ' ' || character == '\t' || character == '#') {
      text += '\\';
    } else if (character == '$') {
      text += '$';
    }
    text += character;
  }
  return text;
}

std::string make_rule_text(const MakeRule& rule, std::string_view source,
                           std::span<const Dependency> dependencies) {
  std::string text = rule.targets + ": " + escaped_for_make(source);
  std::string phony_rules;
  for (const Dependency& dependency : dependencies) {
    if (rule.lists_system_headers || !dependency.is_system) {
      const std::string path = escaped_for_make(dependency.path);
      text += " \\\n " + path;
      phony_rules += path + ":\n";
    }
  }
  return text + '\n' + (rule.has_phony_targets ? phony_rules : "");
}

}  // namespace kit::lang::c
