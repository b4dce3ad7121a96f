// The preprocessor as the parser sees it: a stream of tokens.
#pragma once

#include <memory>
#include <span>
#include <string>
#include <string_view>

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

/// Errors that it can go past are reported to `diagnostics`; the others are thrown as a `Failure`.
class Preprocessor {
 public:
  /// Reads `text` as the file `path`. The references must outlive the preprocessor.
  Preprocessor(std::string_view path, std::string text, const PreprocessOptions& options,
               const abi::Target& target, const Features& features, ir::Module& module,
               Diagnostics& diagnostics);
  ~Preprocessor();

  /// The next token after macro expansion; at the end, `End` for ever. Adjacent strings stay apart.
  Token next();

  /// The token's characters, valid as long as the preprocessor lives.
  std::string_view text(const Token& token) const;
  Identifiers& identifiers();
  SourceManager& sources();
  const abi::Target& target() const;
  std::span<const SymbolPragma> symbol_pragmas() const;
};

}  // namespace kit::lang::c
