// The preprocessor as the parser sees it: a stream of tokens.
//
// `Lexer` splits text; `FileReader` runs directives and follows includes; `Expander` replaces
// macros; `Pragmas` takes the pragmas out of what is left.
#pragma once

#include <array>
#include <memory>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "kit/abi/target.h"
#include "kit/lang/c/preprocess/identifiers.h"
#include "kit/lang/c/preprocess/options.h"
#include "kit/lang/c/preprocess/source_manager.h"
#include "kit/lang/c/preprocess/token.h"

namespace kit::lang::c {

/// What the compiler proper supports, for `__has_attribute` and `__has_builtin`.
struct Features {
  /// The name comes without the underscores of `__name__`.
  bool (*has_attribute)(std::string_view name) = nullptr;
  bool (*has_builtin)(std::string_view name) = nullptr;
};

/// A pragma about a symbol, which the parser applies at the end of the unit.
struct SymbolPragma {
  enum class Kind : uint8_t {
    /// `#pragma weak name` or `#pragma weak name = other`.
    Weak,
    /// `#pragma redefine_extname name other`.
    Rename,
  };
  Kind kind = Kind::Weak;
  NameId name = NameId::None;
  NameId other = NameId::None;
  Place place;
};

/// A file on disk that was included or embedded.
struct Dependency {
  std::string path;
  bool is_system = false;
};

/// Errors that it can go past are reported to `diagnostics`; the others are thrown as a `Failure`.
class Preprocessor {
 public:
  /// Reads `text` as the file `path`. The references must outlive the preprocessor.
  Preprocessor(std::string_view path, std::string text, const PreprocessOptions& options,
               const abi::Target& target, const Features& features, ir::Module& module,
               Diagnostics& diagnostics);
  ~Preprocessor();

  /// The next token after macro expansion; at the end, `End` for ever. Adjacent strings stay apart.
  Token next() {
    if (next_ready_ == ready_end_) {
      refill();
    }
    return *next_ready_++;
  }
  /// As `next`, but pragmas and stray characters come through, as preprocessed output needs.
  /// A caller uses one of the two throughout.
  Token next_for_output();

  /// The token's characters, valid as long as the preprocessor lives.
  std::string_view text(const Token& token) const {
    if (token.has_name()) {
      return identifiers_.spelling(token.name());
    }
    return {sources_.characters(token.place.spelling), token.value};
  }
  /// Appends the text of `tokens`, with a space wherever there were blanks between two.
  void spell(std::span<const Token> tokens, std::string& text) const;
  /// A token that is not in the source, to stand where `cause` does. It must not be a name.
  Token make_token(TokenKind kind, std::string_view text, const Token& cause);

  void error(const Token& token, std::string_view message) {
    sources_.report(Severity::Error, token.place, message);
  }
  void warn(const Token& token, std::string_view message, Warning warning = Warning::Other) {
    sources_.report(Severity::Warning, token.place, message, warning);
  }
  [[noreturn]] void fail(const Token& token, std::string_view message) {
    sources_.fail(Severity::Error, token.place, message);
  }

  Identifiers& identifiers() { return identifiers_; }
  SourceManager& sources() { return sources_; }
  const PreprocessOptions& options() const { return options_; }
  const abi::Target& target() const { return target_; }
  const Features& features() const { return features_; }
  std::span<const SymbolPragma> symbol_pragmas() const;
  /// In order of first use.
  std::span<const Dependency> dependencies() const;
  /// A `#define` line for each macro that is defined now.
  std::string macro_definitions();

 private:
  struct Stages;

  void refill();

  const PreprocessOptions& options_;
  const abi::Target& target_;
  Features features_;
  SourceManager sources_;
  Identifiers identifiers_;
  std::unique_ptr<Stages> stages_;
  /// Tokens are made in runs, which is far quicker than one at a time.
  std::array<Token, 128> ready_;
  const Token* next_ready_ = nullptr;
  const Token* ready_end_ = nullptr;
};

}  // namespace kit::lang::c
