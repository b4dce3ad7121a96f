// Macro definitions.
#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include "kit/lang/c/preprocess/lexer.h"

namespace kit::lang::c {

/// The macros whose replacement is computed.
enum class BuiltinMacro : uint8_t {
  None,
  File,
  FileName,
  BaseFile,
  Line,
  Counter,
  IncludeLevel,
  Date,
  Time,
  Timestamp,
  Pragma,
  HasInclude,
  HasIncludeNext,
  HasEmbed,
  HasAttribute,
  HasCAttribute,
  HasBuiltin,
};

/// Most macros of system headers are never used, so those are only a position until they are.
struct Macro {
  /// The `use` of each token is `None`. `#` and `##` have become flags on their operands.
  const Token* tokens = nullptr;
  uint32_t token_count = 0;
  /// Where the name is in its `#define`.
  Position definition = Position::None;
  /// The variable arguments count as one.
  uint16_t parameter_count = 0;
  BuiltinMacro builtin = BuiltinMacro::None;
  bool is_parsed : 1 = false;
  bool is_function_like : 1 = false;
  bool is_variadic : 1 = false;
  /// The body has something other than plain tokens.
  bool needs_substitution : 1 = false;
  /// Its replacement is being rescanned.
  bool is_active = false;

  std::span<const Token> body() const { return {tokens, token_count}; }
};

class Macros {
 public:
  /// Starts with the built-in macros.
  explicit Macros(Preprocessor& preprocessor);

  /// The text after `name` on its line is the definition.
  void define(const Token& name, bool in_system_header);
  /// Fills in a macro that is not yet parsed.
  void parse(Macro& macro);
  std::string definitions();

 private:
  /// Each returns false after reporting an error.
  bool parse_parameters(Lexer& lexer, Macro& macro);
  bool parse_body(Lexer& lexer, Macro& macro);
  bool parse_optional_group(Lexer& lexer, Token keyword, Macro& macro);
  bool add_to_body(Lexer& lexer, Token token, size_t first, Macro& macro);
  bool reject(const Token& token, std::string_view message);

  /// The definition as the standard compares two: token by token, with blanks made alike.
  std::string canonical_text(const Macro& macro);

  Preprocessor& preprocessor_;
  Arena arena_;
  NameId variable_arguments_;
  NameId variable_option_;
  /// Scratch space for the macro being parsed.
  std::vector<NameId> parameters_;
  std::vector<Token> body_;
  /// The index in `body_` of what a `##` would have on its left.
  size_t last_operand_ = 0;
};

}  // namespace kit::lang::c
