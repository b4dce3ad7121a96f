#include "kit/lang/c/preprocess/pragmas.h"

#include <fmt/core.h>

#include <algorithm>
#include <bit>

#include "kit/lang/c/preprocess/literals.h"

namespace kit::lang::c {

namespace {

constexpr uint64_t largest_packing = 16;

constexpr std::pair<std::string_view, PragmaVisibility> visibility_names[] = {
    {"default", PragmaVisibility::Default},
    {"hidden", PragmaVisibility::Hidden},
    {"internal", PragmaVisibility::Hidden},
    {"protected", PragmaVisibility::Protected},
};

/// The newest entry that was saved under `name`, or the end.
template <typename Entries>
auto find_newest(Entries& entries, NameId name) {
  const auto entry = std::find_if(entries.rbegin(), entries.rend(),
                                  [name](const auto& saved) { return saved.first == name; });
  return entry == entries.rend() ? entries.end() : entry.base() - 1;
}

}  // namespace

void Pragmas::read(const Token& pragma) {
  words_.clear();
  next_word_ = 0;
  Lexer lexer(preprocessor_, pragma.place.spelling, Lexer::Mode::OneLine);
  for (Token word = lexer.next(); word.kind != TokenKind::End; word = lexer.next()) {
    word.place.use = pragma.place.use;
    words_.push_back(word);
  }
}

Token Pragmas::take() {
  return next_word_ < words_.size() ? words_[next_word_++] : Token{};
}

bool Pragmas::accept(std::string_view text) {
  const bool matches = next_word_ < words_.size() && preprocessor_.text(words_[next_word_]) == text;
  next_word_ += matches ? 1 : 0;
  return matches;
}

void Pragmas::reject(const Token& pragma, std::string_view form) {
  preprocessor_.warn(pragma, fmt::format("this pragma is ignored; its form is {}", form),
                     Warning::Pragmas);
}

/// A string, with or without parentheses around it.
std::optional<std::string> Pragmas::take_string() {
  accept("(");
  const Token word = take();
  if (word.kind != TokenKind::String) {
    return std::nullopt;
  }
  std::string text;
  decode_strings({&word, 1}, preprocessor_, text);
  return text;
}

bool Pragmas::run_for_preprocessor(const Token& pragma) {
  read(pragma);
  const bool is_gcc = accept("GCC");
  if (!is_gcc && accept("once")) {
    reader_.mark_once();
  } else if (!is_gcc && accept("push_macro")) {
    save_or_restore_macro(pragma, true);
  } else if (!is_gcc && accept("pop_macro")) {
    save_or_restore_macro(pragma, false);
  } else if (is_gcc && accept("system_header")) {
    reader_.mark_system_header();
  } else if (is_gcc && accept("warning")) {
    preprocessor_.warn(pragma, take_string().value_or("#pragma GCC warning"));
  } else if (is_gcc && accept("error")) {
    preprocessor_.error(pragma, take_string().value_or("#pragma GCC error"));
  } else {
    if (is_gcc && accept("diagnostic")) {
      // Preprocessed text keeps it, for the compiler's own warnings.
      diagnostic();
    }
    next_word_ = 0;
    return false;
  }
  return true;
}

void Pragmas::run(const Token& pragma) {
  if (run_for_preprocessor(pragma)) {
    return;
  }
  if (accept("pack")) {
    pack(pragma);
  } else if (accept("weak")) {
    add_symbol_pragma(pragma, SymbolPragma::Kind::Weak);
  } else if (accept("redefine_extname")) {
    add_symbol_pragma(pragma, SymbolPragma::Kind::Rename);
  } else if (accept("scalar_storage_order")) {
    preprocessor_.sources().report(Severity::Unsupported, pragma.place,
                                   "#pragma scalar_storage_order is not supported");
  } else if (accept("GCC") && accept("visibility")) {
    visibility(pragma);
  }
}

void Pragmas::diagnostic() {
  constexpr std::pair<std::string_view, std::optional<Severity>> levels[] = {
      {"ignored", std::nullopt}, {"warning", Severity::Warning}, {"error", Severity::Error}};
  constexpr std::string_view prefix = "-W";
  WarningLevels& warnings = preprocessor_.sources().warnings();
  if (accept("push")) {
    return warnings.push();
  }
  if (accept("pop")) {
    return warnings.pop();
  }
  for (const auto& [word, severity] : levels) {
    const std::string flag = accept(word) ? take_string().value_or("") : "";
    if (flag.starts_with(prefix)) {
      warnings.set(flag.substr(prefix.size()), severity);
    }
  }
}

void Pragmas::save_or_restore_macro(const Token& pragma, bool save) {
  const std::optional<std::string> text = take_string();
  if (!text) {
    reject(pragma, save ? "push_macro(\"name\")" : "pop_macro(\"name\")");
    return;
  }
  const NameId name = preprocessor_.identifiers().intern(*text);
  Macro*& macro = preprocessor_.identifiers().macro(name);
  if (save) {
    saved_macros_.emplace_back(name, macro);
  } else if (const auto saved = find_newest(saved_macros_, name); saved != saved_macros_.end()) {
    macro = saved->second;
    saved_macros_.erase(saved);
  }
}

void Pragmas::pack(const Token& pragma) {
  bool well_formed = accept("(");
  const bool pushes = accept("push");
  const bool pops = !pushes && accept("pop");
  NameId label = NameId::None;
  uint64_t packing = pushes ? packing_ : 0;
  while (well_formed && !accept(")")) {
    accept(",");
    const Token word = take();
    if (word.kind == TokenKind::Number) {
      packing = decode_number(word, preprocessor_).integer;
    } else if (word.has_name() && (pushes || pops)) {
      label = word.name();
    } else {
      well_formed = false;
    }
  }
  if (!well_formed || packing > largest_packing || std::popcount(packing) > 1) {
    reject(pragma, "pack(N), pack(), pack(push, N) or pack(pop), with N one of 1, 2, 4, 8 and 16");
    return;
  }
  if (pushes) {
    saved_packings_.emplace_back(label, packing_);
  }
  if (!pops) {
    packing_ = packing;
  } else if (saved_packings_.empty()) {
    preprocessor_.warn(pragma, "#pragma pack(pop) has no push before it", Warning::Pragmas);
  } else {
    auto saved = find_newest(saved_packings_, label);
    if (label == NameId::None || saved == saved_packings_.end()) {
      saved = saved_packings_.end() - 1;
    }
    packing_ = saved->second;
    saved_packings_.erase(saved, saved_packings_.end());
  }
}

void Pragmas::visibility(const Token& pragma) {
  if (accept("pop") && !saved_visibilities_.empty()) {
    visibility_ = saved_visibilities_.back();
    saved_visibilities_.pop_back();
    return;
  }
  if (accept("push") && accept("(")) {
    for (const auto& [name, visibility] : visibility_names) {
      if (accept(name)) {
        saved_visibilities_.push_back(std::exchange(visibility_, visibility));
        return;
      }
    }
  }
  reject(pragma, "GCC visibility push(KIND), followed by GCC visibility pop");
}

void Pragmas::add_symbol_pragma(const Token& pragma, SymbolPragma::Kind kind) {
  const bool is_weak = kind == SymbolPragma::Kind::Weak;
  const Token name = take();
  const bool has_other = !is_weak || accept("=");
  const Token other = has_other ? take() : Token{};
  if (!name.has_name() || (has_other && !other.has_name())) {
    reject(pragma, is_weak ? "weak NAME, or weak NAME = OTHER" : "redefine_extname OLD NEW");
    return;
  }
  symbol_pragmas_.push_back({kind, name.name(), other.name(), name.place});
}

}  // namespace kit::lang::c
