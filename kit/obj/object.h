// A relocatable object in memory: what code generation makes, and formats, linker and JIT take.
#pragma once

#include <cstdint>
#include <string_view>
#include <vector>

#include "kit/abi/target.h"
#include "kit/obj/relocation.h"
#include "kit/support/arena.h"
#include "kit/support/id.h"

namespace kit::obj {

enum class SectionId : uint32_t { None };
enum class SymbolId : uint32_t { None };

struct Relocation {
  uint64_t offset = 0;
  int64_t addend = 0;
  SymbolId symbol = SymbolId::None;
  RelocationKind kind = RelocationKind::None;
};

enum class SectionKind : uint8_t {
  Code,
  ReadOnly,
  /// Includes `.data.rel.ro`, which is constant once relocated.
  Data,
  Zero,
  ThreadData,
  ThreadZero,
  /// Function pointers; the name ends in the priority, if that is not the default.
  Constructors,
  Destructors,
  Unwind,
  /// Not loaded.
  Metadata,
};

struct Section {
  std::string_view name;
  SectionKind kind = SectionKind::Data;
  uint32_t alignment = 1;
  /// Empty for `Zero` and `ThreadZero`, which have only a `zero_size`.
  std::vector<uint8_t> bytes;
  uint64_t zero_size = 0;
  std::vector<Relocation> relocations;

  uint64_t size() const { return bytes.size() + zero_size; }
};

enum class SymbolKind : uint8_t { Unknown, Function, Data, ThreadLocal, Section };
enum class Binding : uint8_t { Local, Global, Weak };
enum class Visibility : uint8_t { Default, Hidden, Protected };

struct Symbol {
  std::string_view name;
  SymbolKind kind = SymbolKind::Unknown;
  Binding binding = Binding::Global;
  Visibility visibility = Visibility::Default;
  /// A common symbol has no section, and `value` is its alignment.
  bool common = false;
  /// `None` if undefined.
  SectionId section = SectionId::None;
  uint64_t value = 0;
  uint64_t size = 0;
};

struct Object {
  const abi::Target* target = nullptr;
  IdVector<SectionId, Section> sections;
  /// In any order; a format's writer sorts them as it needs.
  IdVector<SymbolId, Symbol> symbols;
  /// Holds the names.
  Arena arena;
};

}  // namespace kit::obj
