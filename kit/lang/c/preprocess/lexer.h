// Splits the text of one region into preprocessing tokens.
#pragma once

#include <optional>
#include <span>
#include <string_view>

#include "kit/lang/c/preprocess/preprocessor.h"

namespace kit::lang::c {

/// A lexer is a few words, and may be copied to look ahead.
class Lexer {
 public:
  /// `OneLine` gives `End` at the end of the line and stays there, as a directive needs.
  enum class Mode : uint8_t { File, OneLine };

  Lexer(Preprocessor& preprocessor, Position start, Mode mode);

  Token next();
  /// Reads tokens that mean only themselves, as many as fit, and returns their number. It stops
  /// before a macro's name, a directive, the end, and anything rare.
  size_t read_plain(std::span<Token> tokens);

  Position position() const { return position_of(cursor_); }
  /// Whether the next token is this one character. Blanks and comments before it are skipped.
  bool next_is(char character);
  bool at_end();
  /// Whether the very next byte is `character`.
  bool touches(char character) const { return *cursor_ == character; }

  void begin_directive() { mode_ = Mode::OneLine; }
  /// Skips what is left of the line, without making tokens, and returns it.
  std::string_view skip_rest_of_line();
  /// Moves to the start of the next line, and back to `Mode::File`.
  void end_directive();
  /// Skips whole lines up to just after the `#` of a directive, and begins it. False at the end.
  bool skip_to_directive();
  /// Reads `<name>` or `"name"`, delimiters included, if that comes next on the line.
  std::optional<std::string_view> header_name();

 private:
  Position position_of(const char* character) const { return start_ + (character - text_); }
  Place place_of(const char* character) const {
    return {position_of(character), position_of(character)};
  }

  /// Adds to `flags` what the blanks say about the token after them.
  const char* after_blanks(const char* cursor, TokenFlags& flags);
  const char* after_block_comment(const char* start);
  const char* end_of_line(const char* character) const;
  /// Just after the closing quote, or null if the line has none.
  static const char* after_quoted(const char* quote);

  Token finish(TokenKind kind, const char* start, const char* end);
  Token finish_name(NameId name, const char* start, const char* end);
  Token name(const char* start);
  Token unusual_name(const char* start, const char* end);
  const char* after_number(const char* start) const;
  Token quoted(const char* start, const char* quote);

  Preprocessor* preprocessor_;
  const char* text_;
  const char* cursor_;
  const char* end_;
  Position start_;
  Mode mode_;
  /// What the blanks skipped so far say about the next token.
  TokenFlags flags_;
};

}  // namespace kit::lang::c
