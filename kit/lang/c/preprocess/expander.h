// Macro expansion.
//
// Replacements that are being rescanned form a stack of contexts above the files. A macro is
// active while its context is on the stack, and a name that is read while its macro is active is
// marked so that it never expands. A context is popped only when a token beyond it is wanted.
//
// The members are defined by topic, in expander.cpp, substitution.cpp and builtin_macros.cpp.
#pragma once

#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "kit/lang/c/preprocess/file_reader.h"

namespace kit::lang::c {

class Expander {
 public:
  /// While this lives, the expander reads the given tokens and then gives `End`.
  class Enclosure {
   public:
    Enclosure(Expander& expander, std::span<const Token> tokens);
    Enclosure(const Enclosure&) = delete;
    Enclosure& operator=(const Enclosure&) = delete;
    ~Enclosure();

   private:
    Expander& expander_;
    size_t outer_contexts_;
    TokenFlags outer_spacing_;
  };

  Expander(Preprocessor& preprocessor, Macros& macros, FileReader& reader)
      : preprocessor_(preprocessor),
        identifiers_(preprocessor.identifiers()),
        macros_(macros),
        reader_(reader) {}

  Token next() {
    const Token token = next_unexpanded();
    return names_macro(token) ? expand_from(token) : token;
  }
  Token next_unexpanded() { return contexts_.empty() ? reader_.next() : next_from_contexts(); }
  /// Reads ahead what is sure to need no expanding, as far as it fits, and returns how much.
  size_t read_plain(std::span<Token> tokens);
  /// Expands `tokens` by themselves.
  std::vector<Token> expand(std::span<const Token> tokens);

 private:
  struct Context {
    const Token* cursor = nullptr;
    const Token* end = nullptr;
    /// Null for an enclosure.
    Macro* macro = nullptr;
    /// For the tokens of the macro's body.
    Position use = Position::None;
    /// Whether the tokens are those of the last buffer in use, rather than the body itself.
    bool has_buffer = false;
  };
  struct Range {
    uint32_t begin = 0;
    uint32_t end = 0;
  };
  struct Argument {
    Range raw;
    std::optional<Range> expanded;
  };
  /// A call whose replacement is being built. The vectors are kept for the next at that depth.
  struct Call {
    Token name;
    Macro* macro = nullptr;
    std::vector<Argument> arguments;
    std::vector<Token> raw;
    std::vector<Token> expanded;
    std::vector<Token> result;
    /// The variable arguments were left out, which is not the same as being empty.
    bool lacks_variable_arguments = false;
    bool has_placemarkers = false;
    /// Something that was preceded by a space gave no tokens.
    bool owes_space = false;
  };

  bool names_macro(const Token& token) {
    return token.has_name() && identifiers_.macro(token.name()) != nullptr;
  }
  Token next_from_contexts();
  Token expand_from(Token token);
  bool next_is_left_paren();
  void pop_context();
  void push_replacement(const Token& name, Macro& macro);
  Call& begin_call(const Token& name, Macro* macro);
  bool collect_arguments(Call& call);
  bool check_argument_count(Call& call);
  void count_work(const Token& name, size_t token_count);

  void substitute(Call& call, std::span<const Token> body);
  void append_operand(Call& call, std::span<const Token> operand, bool is_pasted);
  static void remove_placemarkers(std::vector<Token>& tokens, size_t first);
  static std::span<const Token> raw_argument(const Call& call, uint32_t index);
  std::span<const Token> expanded_argument(Call& call, uint32_t index);
  Token stringify(std::span<const Token> tokens, Token cause, const Call& call);
  /// Makes `left` the two tokens joined; false, after an error, if they make no token.
  bool paste(Token& left, const Token& right, const Call& call);

  Token expand_builtin(const Token& name, BuiltinMacro builtin);
  Token apply_operator(const Token& name, BuiltinMacro builtin, std::span<const Token> operand);
  long query_feature(const Token& name, BuiltinMacro builtin, std::span<const Token> operand);

  Preprocessor& preprocessor_;
  Identifiers& identifiers_;
  Macros& macros_;
  FileReader& reader_;

  std::vector<Context> contexts_;
  /// The first `buffers_in_use_` belong to contexts, in order; the rest are spare.
  std::vector<std::vector<Token>> buffers_;
  size_t buffers_in_use_ = 0;
  std::vector<std::unique_ptr<Call>> calls_;
  size_t call_depth_ = 0;
  /// The spacing of macro names, owed to the next token.
  TokenFlags spacing_;
  /// Tokens handled since the outermost expansion began.
  size_t work_ = 0;
  size_t unit_work_ = 0;
  long counter_ = 0;
  std::string scratch_;
};

}  // namespace kit::lang::c
