// Dispatches directives, and runs those that neither choose lines nor open files.
#include "kit/lang/c/preprocess/file_reader.h"

#include <fmt/core.h>

#include <charconv>
#include <utility>

#include "kit/lang/c/preprocess/expander.h"
#include "kit/lang/c/preprocess/literals.h"

namespace kit::lang::c {

namespace {

constexpr std::pair<std::string_view, Directive> directive_names[] = {
    {"define", Directive::Define},     {"undef", Directive::Undef},
    {"include", Directive::Include},   {"include_next", Directive::IncludeNext},
    {"embed", Directive::Embed},       {"if", Directive::If},
    {"ifdef", Directive::Ifdef},       {"ifndef", Directive::Ifndef},
    {"elif", Directive::Elif},         {"elifdef", Directive::Elifdef},
    {"elifndef", Directive::Elifndef}, {"else", Directive::Else},
    {"endif", Directive::Endif},       {"line", Directive::Line},
    {"error", Directive::Error},       {"warning", Directive::Warning},
    {"pragma", Directive::Pragma},     {"ident", Directive::Ident},
    {"sccs", Directive::Ident},
};

}  // namespace

FileReader::FileReader(Preprocessor& preprocessor, Macros& macros, HeaderSearch& headers,
                       Expander& expander)
    : preprocessor_(preprocessor),
      macros_(macros),
      headers_(headers),
      expander_(expander),
      lexer_(preprocessor, Position::None, Lexer::Mode::File),
      defined_(preprocessor.identifiers().intern_lasting("defined")) {
  for (const auto& [text, directive] : directive_names) {
    const NameId name = preprocessor.identifiers().intern_lasting(text);
    directives_.resize(preprocessor.identifiers().limit());
    directives_[to_index(name)] = directive;
  }
}

Token FileReader::next_after(Token token) {
  for (;; token = lexer_.next()) {
    if (token.kind == TokenKind::End) {
      if (!leave()) {
        return token;
      }
    } else if (token.kind != TokenKind::Hash || !token.flags.has(TokenFlag::StartsLine)) {
      return token;
    } else if (const Token pragma = run_directive(token); pragma.kind == TokenKind::Pragma) {
      return pragma;
    }
  }
}

Directive FileReader::directive_of(const Token& name) const {
  const bool listed = name.has_name() && name.value < directives_.size();
  return listed ? directives_[name.value] : Directive::Unknown;
}

Token FileReader::run_directive(const Token& hash) {
  lexer_.begin_directive();
  const Lexer after_hash = lexer_;
  const Token name = lexer_.next();
  Token result;
  switch (const Directive kind = directive_of(name)) {
    case Directive::Include:
      include(name, HeaderSearch::From::Start);
      return result;
    case Directive::IncludeNext:
      include(name, HeaderSearch::From::NextFolder);
      return result;
    case Directive::Embed:
      embed(name);
      return result;
    case Directive::If:
    case Directive::Ifdef:
    case Directive::Ifndef:
      begin_conditional(hash, name, kind);
      return result;
    case Directive::Elif:
    case Directive::Elifdef:
    case Directive::Elifndef:
    case Directive::Else:
    case Directive::Endif:
      if (!continue_conditional(name, kind)) {
        skip_inactive_lines();
      }
      return result;
    case Directive::Define:
    case Directive::Undef:
      define(name, kind);
      break;
    case Directive::Line:
      set_line(name, expander_.expand(rest_of_line()), false);
      break;
    case Directive::Error:
    case Directive::Warning: {
      lexer_ = after_hash;
      std::string message = "#";
      preprocessor_.spell(rest_of_line(), message);
      const Severity severity = kind == Directive::Error ? Severity::Error : Severity::Warning;
      preprocessor_.sources().report(severity, name.place, message, Warning::Cpp);
      break;
    }
    case Directive::Pragma:
      result = {.kind = TokenKind::Pragma, .place = {hash.place.use, lexer_.position()}};
      result.value = lexer_.skip_rest_of_line().size();
      break;
    case Directive::Ident:
      break;
    case Directive::Unknown:
      if (preprocessor_.options().dialect.assembly) {
        // It is a comment.
      } else if (name.kind == TokenKind::Number) {
        lexer_ = after_hash;
        set_line(name, rest_of_line(), true);
      } else if (name.kind != TokenKind::End) {
        preprocessor_.error(name, fmt::format("unknown directive '#{}'", preprocessor_.text(name)));
      }
      break;
  }
  lexer_.end_directive();
  return result;
}

std::span<const Token> FileReader::rest_of_line() {
  line_.clear();
  for (Token token = lexer_.next(); token.kind != TokenKind::End; token = lexer_.next()) {
    line_.push_back(token);
  }
  return line_;
}

void FileReader::expect_end_of_line(const Token& directive) {
  if (!lexer_.next_is('\n')) {
    const bool is_label = directive_of(directive) >= Directive::Else;
    preprocessor_.warn(lexer_.next(),
                       fmt::format("extra tokens after #{}", preprocessor_.text(directive)),
                       is_label ? Warning::EndifLabels : Warning::OtherViolation);
  }
}

Token FileReader::macro_name(const Token& directive) {
  const Token name = lexer_.next();
  if (name.has_name()) {
    return name;
  }
  preprocessor_.error(
      name, fmt::format("expected a macro's name after #{}", preprocessor_.text(directive)));
  return {};
}

void FileReader::define(const Token& directive, Directive kind) {
  const Token name = macro_name(directive);
  if (name.kind == TokenKind::End) {
    return;
  }
  if (name.name() == defined_) {
    preprocessor_.error(name, "'defined' cannot be a macro's name");
  } else if (kind == Directive::Define) {
    macros_.define(name, files_.back().header.is_system);
  } else {
    preprocessor_.identifiers().macro(name.name()) = nullptr;
    expect_end_of_line(directive);
  }
}

/// `#line 12 "name"`, or the marker `# 12 "name" flags...` of preprocessed text.
void FileReader::set_line(const Token& directive, std::span<const Token> operands, bool is_marker) {
  constexpr std::string_view system_header_flag = "3";
  const std::string_view digits = operands.empty() ? "" : preprocessor_.text(operands[0]);
  uint32_t line = 0;
  const auto [end, error] = std::from_chars(digits.begin(), digits.end(), line);
  if (error != std::errc() || end != digits.end() || line > INT32_MAX) {
    preprocessor_.error(directive, "#line needs a decimal line number of at most 2147483647");
    return;
  }
  const SourceManager::Presumed present = preprocessor_.sources().presume(lexer_.position());
  std::string path(present.path);
  bool is_system = present.is_system;
  if (operands.size() > 1) {
    if (operands[1].kind != TokenKind::String || preprocessor_.text(operands[1])[0] != '"') {
      preprocessor_.error(operands[1], "expected a file name in quotes after the line number");
      return;
    }
    decode_strings(operands.subspan(1, 1), preprocessor_, path);
    is_system = is_system && !is_marker;
    for (const Token& flag : operands.subspan(2)) {
      is_system = is_system || (is_marker && preprocessor_.text(flag) == system_header_flag);
    }
  }
  preprocessor_.sources().mark_line(lexer_.position() + 1, line, path, is_system);
}

void FileReader::mark_system_header() {
  // The lexer is at the start of the line after the pragma.
  if (include_depth() != 0) {
    files_.back().header.is_system = true;
    const SourceManager::Presumed present = preprocessor_.sources().presume(lexer_.position());
    preprocessor_.sources().mark_line(lexer_.position(), present.line, present.path, true);
  }
}

}  // namespace kit::lang::c
