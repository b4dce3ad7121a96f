// The table of interned identifiers, which also knows which of them are keywords.
#pragma once

#include <cstdint>
#include <string_view>
#include <vector>

#include "kit/lang/c/preprocess/options.h"
#include "kit/lang/c/preprocess/token.h"
#include "kit/support/arena.h"
#include "kit/support/id.h"

namespace kit::lang::c {

struct Macro;

class Identifiers {
 public:
  explicit Identifiers(const Dialect& dialect);

  NameId intern(std::string_view text) { return intern_stored(text, Storage::Copy); }
  /// For text that outlives the table, and so need not be copied.
  NameId intern_lasting(std::string_view text) { return intern_stored(text, Storage::Borrow); }

  /// Valid as long as the preprocessor lives.
  std::string_view spelling(NameId name) const {
    return {entries_[name].text, entries_[name].length};
  }
  /// A keyword's kind, or `Identifier`.
  TokenKind kind(NameId name) const { return entries_[name].kind; }
  /// The name's present definition, or null.
  Macro*& macro(NameId name) { return entries_[name].macro; }
  /// One more than the highest id. It grows as tokens are read.
  uint32_t limit() const { return entries_.limit(); }

 private:
  enum class Storage : uint8_t { Copy, Borrow };

  struct Entry {
    const char* text = "";
    Macro* macro = nullptr;
    uint32_t length = 0;
    TokenKind kind = TokenKind::Identifier;
  };
  struct Slot {
    uint32_t hash = 0;
    NameId name = NameId::None;
  };

  NameId intern_stored(std::string_view text, Storage storage);
  void grow();

  IdVector<NameId, Entry> entries_;
  /// Open addressing; the size is a power of two.
  std::vector<Slot> slots_;
  Arena arena_;
};

}  // namespace kit::lang::c
