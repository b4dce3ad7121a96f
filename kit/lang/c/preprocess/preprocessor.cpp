#include "kit/lang/c/preprocess/preprocessor.h"

#include <fmt/core.h>

#include <utility>

#include "kit/lang/c/preprocess/expander.h"
#include "kit/lang/c/preprocess/pragmas.h"
#include "kit/lang/c/preprocess/predefined.h"

namespace kit::lang::c {

namespace {

std::string stray_message(std::string_view text) {
  if (const size_t quote = text.find_first_of("\"'"); quote != std::string_view::npos) {
    return fmt::format("missing terminating {} character", text[quote]);
  }
  if (text[0] < ' ' || text[0] > '~') {
    return fmt::format("stray byte {:#04x} in the program", static_cast<uint8_t>(text[0]));
  }
  return fmt::format("stray '{}' in the program", text);
}

}  // namespace

struct Preprocessor::Stages {
  explicit Stages(Preprocessor& preprocessor)
      : macros(preprocessor),
        headers(preprocessor),
        reader(preprocessor, macros, headers, expander),
        expander(preprocessor, macros, reader),
        pragmas(preprocessor, reader) {}

  Macros macros;
  HeaderSearch headers;
  FileReader reader;
  Expander expander;
  Pragmas pragmas;
};

Preprocessor::Preprocessor(std::string_view path, std::string text,
                           const PreprocessOptions& options, const abi::Target& target,
                           const Features& features, ir::Module& module, Diagnostics& diagnostics)
    : options_(options),
      target_(target),
      features_(features),
      sources_(options, module, diagnostics),
      identifiers_(options.dialect),
      stages_(std::make_unique<Stages>(*this)) {
  sources_.use_macros_of(identifiers_);
  stages_->reader.start(path, std::move(text));
  // The last to be pushed is read first.
  constexpr std::string_view end_of_macros = "__kit_end_of_macro_includes";
  const bool skips_text = !options.macro_includes.empty();
  stages_->reader.push_text("<command line>",
                            command_line_directives(options)
                                .append(skips_text ? end_of_macros : "")
                                .append("\n" + include_directives(options.forced_includes)),
                            false);
  stages_->reader.push_text("<built-in>", predefined_macros(options, target), true);
  if (skips_text) {
    Token token = next_for_output();
    while (token.kind != TokenKind::End && this->text(token) != end_of_macros) {
      token = next_for_output();
    }
  }
}

Preprocessor::~Preprocessor() = default;

void Preprocessor::refill() {
  Token& first = ready_[0];
  for (first = stages_->expander.next(); first.kind >= TokenKind::Stray;
       first = stages_->expander.next()) {
    if (first.kind == TokenKind::Pragma) {
      stages_->pragmas.run(first);
    } else {
      error(first, stray_message(text(first)));
    }
  }
  const size_t count = 1 + stages_->expander.read_plain(std::span(ready_).subspan(1));
  stages_->pragmas.stamp(std::span(ready_).first(count));
  next_ready_ = ready_.data();
  ready_end_ = next_ready_ + count;
}

Token Preprocessor::next_for_output() {
  while (true) {
    const Token token = stages_->expander.next();
    if (token.kind != TokenKind::Pragma || !stages_->pragmas.run_for_preprocessor(token)) {
      return token;
    }
  }
}

void Preprocessor::spell(std::span<const Token> tokens, std::string& text) const {
  for (const Token& token : tokens) {
    if (token.has_space_before() && &token != tokens.data()) {
      text += ' ';
    }
    text += this->text(token);
  }
}

Token Preprocessor::make_token(TokenKind kind, std::string_view text, const Token& cause) {
  return {.kind = kind,
          .flags = cause.flags & spacing_flags,
          .value = static_cast<uint32_t>(text.size()),
          .place = {cause.place.use, sources_.add_made_text(text, cause.place)}};
}

std::span<const SymbolPragma> Preprocessor::symbol_pragmas() const {
  return stages_->pragmas.symbol_pragmas();
}

std::span<const Dependency> Preprocessor::dependencies() const {
  return stages_->headers.dependencies();
}

std::string Preprocessor::macro_definitions() {
  return stages_->macros.definitions();
}

}  // namespace kit::lang::c
