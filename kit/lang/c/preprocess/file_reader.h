// Reads tokens from the stack of open files, and runs the directives between them.
// The members are defined by topic, in file_reader.cpp, conditionals.cpp and includes.cpp.
#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "kit/lang/c/preprocess/header_search.h"
#include "kit/lang/c/preprocess/lexer.h"
#include "kit/lang/c/preprocess/macros.h"

namespace kit::lang::c {

class Expander;

enum class Directive : uint8_t {
  Unknown,
  Define,
  Undef,
  Include,
  IncludeNext,
  Embed,
  If,
  Ifdef,
  Ifndef,
  Elif,
  Elifdef,
  Elifndef,
  Else,
  Endif,
  Line,
  Error,
  Warning,
  Pragma,
  Ident,
};

/// The values of `__has_embed`.
enum class EmbedStatus : uint8_t { NotFound, Found, Empty };

class FileReader {
 public:
  /// `expander` is used only once reading starts.
  FileReader(Preprocessor& preprocessor, Macros& macros, HeaderSearch& headers, Expander& expander);

  /// Opens the main file.
  void start(std::string_view path, std::string text);
  /// Reads `text` before going on with the present file.
  void push_text(std::string_view name, std::string text, bool is_system);

  /// The next token, unexpanded. A `#pragma` comes as one token.
  Token next() {
    const Token token = lexer_.next();
    if (token.kind == TokenKind::End || token.kind == TokenKind::Hash) [[unlikely]] {
      return next_after(token);
    }
    return token;
  }
  size_t read_plain(std::span<Token> tokens) { return lexer_.read_plain(tokens); }
  /// Looks past neither a directive nor the end of a file.
  bool next_is_left_paren() { return lexer_.next_is('('); }

  size_t include_depth() const { return files_.size() - 1; }
  std::string_view main_path() const { return files_.front().header.path; }
  void mark_once() { files_.back().header.file->once = true; }
  void mark_system_header();

  /// These take the operand of `__has_include` and `__has_embed`, unexpanded.
  bool has_include(const Token& keyword, std::span<const Token> operand, HeaderSearch::From from);
  EmbedStatus has_embed(const Token& keyword, std::span<const Token> operand);

 private:
  struct OpenFile {
    Header header;
    /// Where to go on after the file that this one is including.
    Lexer suspended;
    /// How many conditionals were open when it was entered.
    size_t outer_conditionals = 0;
    Position first_token = Position::None;
  };
  struct Conditional {
    Token directive;
    /// Set if it is the first thing in its file, and has the form of an include guard.
    NameId guard = NameId::None;
    bool taken = false;
    bool seen_else = false;
  };
  struct EmbedRequest;

  Token next_after(Token token);
  Directive directive_of(const Token& name) const;
  /// Returns the token of a pragma, and `End` for the other directives.
  Token run_directive(const Token& hash);
  /// Returns a token of kind `End` after reporting an error.
  Token macro_name(const Token& directive);
  void define(const Token& directive, Directive kind);
  void set_line(const Token& directive, std::span<const Token> operands, bool is_marker);
  /// The view lasts until the next call.
  std::span<const Token> rest_of_line();
  void expect_end_of_line(const Token& directive);

  void begin_conditional(const Token& hash, const Token& directive, Directive kind);
  /// Runs an `#elif`, `#else` or `#endif`, and returns whether the lines after it count.
  bool continue_conditional(const Token& directive, Directive kind);
  bool condition_holds(const Token& directive, Directive kind);
  NameId guard_macro(Directive kind) const;
  void skip_inactive_lines();

  void enter(const Header& header, Position from);
  /// False at the end of the main file.
  bool leave();
  void include(const Token& directive, HeaderSearch::From from);
  void embed(const Token& directive);
  /// Takes a header's name off the front of `tokens`, expanding them if it must.
  std::optional<HeaderName> take_header_name(const Token& keyword, std::vector<Token>& tokens);
  std::optional<HeaderName> read_header_name(const Token& directive, std::vector<Token>& rest);
  Header find_or_fail(const Token& directive, const HeaderName& name, HeaderSearch::From from);
  EmbedRequest parse_embed_parameters(std::span<const Token> tokens);

  Preprocessor& preprocessor_;
  Macros& macros_;
  HeaderSearch& headers_;
  Expander& expander_;
  /// Reads the last of `files_`.
  Lexer lexer_;
  std::vector<OpenFile> files_;
  std::vector<Conditional> conditionals_;
  /// Indexed by `NameId`. The directives' names are interned early, so it is short.
  std::vector<Directive> directives_;
  NameId defined_;
  std::vector<Token> line_;
};

}  // namespace kit::lang::c
