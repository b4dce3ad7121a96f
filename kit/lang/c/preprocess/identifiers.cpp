#include "kit/lang/c/preprocess/identifiers.h"

#include <cstring>

namespace kit::lang::c {

namespace {

/// Where a spelling is a keyword. A GNU keyword is one in every `-std=gnuNN` too.
enum class Since : uint8_t { Always, C99, C99OrGnu, C23, C23OrGnu, Gnu };

struct OtherSpelling {
  std::string_view text;
  TokenKind kind;
  Since since = Since::Always;
};

using enum TokenKind;

constexpr OtherSpelling other_spellings[] = {
    {"__alignof", Alignof},
    {"__alignof__", Alignof},
    {"__asm", Asm},
    {"__attribute", Attribute},
    {"__complex", Complex},
    {"__complex__", Complex},
    {"__const", Const},
    {"__const__", Const},
    {"__FUNCTION__", FunctionName},
    {"__PRETTY_FUNCTION__", FunctionName},
    {"__imag", Imag},
    {"__inline__", Inline},
    {"__int128__", TokenKind::Int128},
    {"__real", Real},
    {"__restrict__", Restrict},
    {"__signed", Signed},
    {"__signed__", Signed},
    {"__thread", ThreadLocal},
    {"__typeof", Typeof},
    {"__typeof_unqual", TypeofUnqual},
    {"__volatile", Volatile},
    {"__volatile__", Volatile},
    {"asm", Asm, Since::Gnu},
    {"inline", Inline, Since::C99OrGnu},
    {"restrict", Restrict, Since::C99},
    {"typeof", Typeof, Since::C23OrGnu},
    {"alignas", Alignas, Since::C23},
    {"alignof", Alignof, Since::C23},
    {"bool", Bool, Since::C23},
    {"constexpr", Constexpr, Since::C23},
    {"false", False, Since::C23},
    {"nullptr", Nullptr, Since::C23},
    {"static_assert", StaticAssert, Since::C23},
    {"thread_local", ThreadLocal, Since::C23},
    {"true", True, Since::C23},
    {"typeof_unqual", TypeofUnqual, Since::C23},
};

bool is_in_dialect(Since since, const Dialect& dialect) {
  const bool c99 = dialect.standard >= Standard::C99;
  const bool c23 = dialect.standard >= Standard::C23;
  const bool answers[] = {true, c99, c99 || dialect.gnu, c23, c23 || dialect.gnu, dialect.gnu};
  return answers[to_index(since)];
}

template <typename Word>
uint64_t load(const char* bytes) {
  Word word;
  std::memcpy(&word, bytes, sizeof word);
  return word;
}

/// Takes whole words, the last of which overlaps the one before.
uint32_t hash_of(std::string_view text) {
  constexpr uint64_t multiplier = 0x9e3779b97f4a7c15;
  const char* bytes = text.data();
  const size_t size = text.size();
  uint64_t state = size;
  if (size >= 8) {
    for (size_t offset = 0; offset + 8 < size; offset += 8) {
      state = (state ^ load<uint64_t>(bytes + offset)) * multiplier;
      state ^= state >> 29;
    }
    state ^= load<uint64_t>(bytes + size - 8);
  } else if (size >= 4) {
    state += load<uint32_t>(bytes) << 32 | load<uint32_t>(bytes + size - 4);
  } else if (size != 0) {
    state |= load<uint8_t>(bytes) << 8 | load<uint8_t>(bytes + size / 2) << 16 |
             load<uint8_t>(bytes + size - 1) << 24;
  }
  // The last characters are the high bits, which a product alone would not spread downward.
  return (state ^ state >> 32) * multiplier >> 32;
}

constexpr size_t initial_slot_count = 4096;

}  // namespace

Identifiers::Identifiers(const Dialect& dialect) : slots_(initial_slot_count) {
  for (uint32_t index = to_index(Void); index < to_index(Stray); ++index) {
    const auto keyword = static_cast<TokenKind>(index);
    entries_[intern_lasting(c::spelling(keyword))].kind = keyword;
  }
  for (const OtherSpelling& other : other_spellings) {
    const bool reserved = is_in_dialect(other.since, dialect);
    entries_[intern_lasting(other.text)].kind = reserved ? other.kind : Identifier;
  }
}

NameId Identifiers::intern_stored(std::string_view text, Storage storage) {
  const uint32_t hash = hash_of(text);
  const size_t mask = slots_.size() - 1;
  size_t index = hash & mask;
  for (; slots_[index].name != NameId::None; index = (index + 1) & mask) {
    if (slots_[index].hash == hash && spelling(slots_[index].name) == text) {
      return slots_[index].name;
    }
  }
  if (storage == Storage::Copy) {
    text = arena_.copy(text);
  }
  const NameId name =
      entries_.add({.text = text.data(), .length = static_cast<uint32_t>(text.size())});
  slots_[index] = {hash, name};
  if (entries_.limit() > slots_.size() / 2) {
    grow();
  }
  return name;
}

void Identifiers::grow() {
  std::vector<Slot> larger(slots_.size() * 2);
  const size_t mask = larger.size() - 1;
  for (const Slot& slot : slots_) {
    if (slot.name == NameId::None) {
      continue;
    }
    size_t index = slot.hash & mask;
    while (larger[index].name != NameId::None) {
      index = (index + 1) & mask;
    }
    larger[index] = slot;
  }
  slots_.swap(larger);
}

}  // namespace kit::lang::c
