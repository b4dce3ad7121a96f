// Tokens. A token is sixteen plain bytes that stay meaningful for the whole translation unit, so
// the parser may store tokens and replay them later.
#pragma once

#include <cstdint>
#include <string_view>

#include "kit/lang/c/preprocess/token_table.h"
#include "kit/support/flag_set.h"

namespace kit::lang::c {

/// An interned identifier. Ids are dense, so they can index flat arrays.
enum class NameId : uint32_t { None };

/// A byte of source text. Each inclusion of a file has a range of its own; see `SourceManager`.
enum class Position : uint32_t { None };

constexpr Position operator+(Position position, size_t offset) {
  return static_cast<Position>(static_cast<uint32_t>(position) + offset);
}

/// Where a token came from. The two positions differ only for what a macro's body produced.
struct Place {
  /// Where the user's text has the token, or the outermost macro that gave it.
  Position use = Position::None;
  /// Where its characters are.
  Position spelling = Position::None;
};

enum class TokenKind : uint8_t {
  End,
  Identifier,
  /// A preprocessing number; `decode_number` says which kind of constant it is.
  Number,
  Character,
  String,
#define KIT_C_TOKEN_KIND(kind, spelling) kind,
  KIT_C_PUNCTUATORS(KIT_C_TOKEN_KIND) KIT_C_KEYWORDS(KIT_C_TOKEN_KIND)
#undef KIT_C_TOKEN_KIND

  // The parser never sees the rest.
  /// A character that starts no other token.
  Stray,
  /// The text of a pragma, kept for preprocessed output.
  Pragma,
  /// In a macro's body: a parameter, and the start of a `__VA_OPT__` group.
  Parameter,
  OptionalGroup,
  /// What an empty operand of `##` stands as.
  Placemarker,
};

constexpr bool is_keyword(TokenKind kind) {
  return kind >= TokenKind::Void && kind < TokenKind::Stray;
}

/// The usual text of a punctuator or keyword; for other kinds, a description such as "identifier".
std::string_view spelling(TokenKind kind);

enum class TokenFlag : uint8_t {
  StartsLine,
  SpaceBefore,
  /// It named a macro during that macro's own expansion, so it is never expanded.
  NeverExpand,
  /// In a macro's body: `#` precedes it.
  Stringify,
  /// In a macro's body: `##` follows it.
  PasteNext,
};

using TokenFlags = FlagSet<TokenFlag, uint8_t>;
/// The flags that tell what came between a token and the one before.
inline constexpr TokenFlags spacing_flags{TokenFlag::StartsLine, TokenFlag::SpaceBefore};

/// What `#pragma GCC visibility` asks for.
enum class PragmaVisibility : uint8_t { Unset, Default, Hidden, Protected };

struct Token {
  TokenKind kind = TokenKind::End;
  TokenFlags flags;
  /// The `#pragma pack` in force, in bytes, or 0. A record obeys that of its closing brace.
  uint8_t packing = 0;
  PragmaVisibility visibility = PragmaVisibility::Unset;
  /// The name of an identifier or keyword, the index of a parameter, the number of tokens in an
  /// optional group, or else the length in bytes.
  uint32_t value = 0;
  Place place;

  bool has_name() const { return kind == TokenKind::Identifier || is_keyword(kind); }
  bool has_space_before() const { return flags.has(TokenFlag::SpaceBefore); }
  NameId name() const { return static_cast<NameId>(value); }
};
static_assert(sizeof(Token) == 16);

}  // namespace kit::lang::c
