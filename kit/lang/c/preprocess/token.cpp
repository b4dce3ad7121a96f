#include "kit/lang/c/preprocess/token.h"

#include "kit/support/id.h"

namespace kit::lang::c {

std::string_view spelling(TokenKind kind) {
#define KIT_C_TOKEN_SPELLING(kind, spelling) spelling,
  static constexpr const char* spellings[] = {
      "end of file", "identifier",
      "number",      "character constant",
      "string",      KIT_C_PUNCTUATORS(KIT_C_TOKEN_SPELLING) KIT_C_KEYWORDS(KIT_C_TOKEN_SPELLING)};
#undef KIT_C_TOKEN_SPELLING
  return kind < TokenKind::Stray ? spellings[to_index(kind)] : "stray character";
}

}  // namespace kit::lang::c
