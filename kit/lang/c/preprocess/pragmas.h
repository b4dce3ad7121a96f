// Runs pragmas, whether written as `#pragma` or `_Pragma`. Unknown ones are ignored, as C asks.
#pragma once

#include <span>
#include <utility>
#include <vector>

#include "kit/lang/c/preprocess/file_reader.h"

namespace kit::lang::c {

class Pragmas {
 public:
  Pragmas(Preprocessor& preprocessor, FileReader& reader)
      : preprocessor_(preprocessor), reader_(reader) {}

  void run(const Token& pragma);
  /// Runs the pragma only if it is the preprocessor's own, and returns whether it was.
  bool run_for_preprocessor(const Token& pragma);

  /// Marks fresh tokens with the pragmas that are in force.
  void stamp(std::span<Token> tokens) const {
    if (packing_ == 0 && visibility_ == PragmaVisibility::Unset) {
      return;
    }
    for (Token& token : tokens) {
      token.packing = packing_;
      token.visibility = visibility_;
    }
  }
  std::span<const SymbolPragma> symbol_pragmas() const { return symbol_pragmas_; }

 private:
  /// Splits the pragma into `words_`.
  void read(const Token& pragma);
  /// Removes the next word if it is `text`.
  bool accept(std::string_view text);
  /// The next word, which is removed; `End` if there is none.
  Token take();
  void reject(const Token& pragma, std::string_view form);

  std::optional<std::string> take_string();
  void save_or_restore_macro(const Token& pragma, bool save);
  void diagnostic();
  void pack(const Token& pragma);
  void visibility(const Token& pragma);
  void add_symbol_pragma(const Token& pragma, SymbolPragma::Kind kind);

  Preprocessor& preprocessor_;
  FileReader& reader_;
  std::vector<Token> words_;
  size_t next_word_ = 0;

  uint8_t packing_ = 0;
  PragmaVisibility visibility_ = PragmaVisibility::Unset;
  /// Each with the label that it was pushed under, if any.
  std::vector<std::pair<NameId, uint8_t>> saved_packings_;
  std::vector<PragmaVisibility> saved_visibilities_;
  std::vector<std::pair<NameId, Macro*>> saved_macros_;
  std::vector<SymbolPragma> symbol_pragmas_;
};

}  // namespace kit::lang::c
