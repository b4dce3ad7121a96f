// A relocatable object in memory: what code generation makes, and formats, linker and JIT take.
#pragma once

#include <cstdint>
#include <string_view>
#include <vector>

#include "kit/abi/target.h"
#include "kit/obj/relocation.h"
#include "kit/support/arena.h"
#include "kit/support/flag_set.h"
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
  /// `.preinit_array`, which runs before the constructors of every library.
  EarlyConstructors,
  Unwind,
  /// A loaded note, for the kernel or the dynamic linker.
  Note,
  /// Not loaded.
  Metadata,
};

enum class SectionFlag : uint8_t {
  /// Survives `--gc-sections` with no reference.
  Retained,
  /// Equal entries may be shared: constants of `entry_size` bytes or, with `Strings`, strings.
  Mergeable,
  Strings,
  /// Never goes into a linked file.
  Excluded,
  /// Metadata whose bytes are compressed, and whose relocations were not read.
  Compressed,
  WritableCode,
};

struct Section {
  std::string_view name;
  SectionKind kind = SectionKind::Data;
  uint32_t alignment = 1;
  /// Empty for `Zero` and `ThreadZero`, which have only a `zero_size`.
  std::vector<uint8_t> bytes;
  uint64_t zero_size = 0;
  std::vector<Relocation> relocations;
  FlagSet<SectionFlag, uint8_t> flags;
  uint32_t entry_size = 0;
  /// The signature of its COMDAT group, or empty. A link keeps the first group of each signature.
  std::string_view group;

  uint64_t size() const { return bytes.size() + zero_size; }
  bool is_zero_filled() const {
    return kind == SectionKind::Zero || kind == SectionKind::ThreadZero;
  }
};

enum class SymbolKind : uint8_t {
  Unknown,
  Function,
  Data,
  ThreadLocal,
  Section,
  /// The code at its address returns the function's real address (an IFUNC).
  IndirectFunction,
  /// The name of the source file, as an absolute local symbol.
  File,
};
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
  /// An absolute symbol has no section, and `value` is its address.
  bool absolute = false;

  bool is_defined() const { return section != SectionId::None || common || absolute; }
};

struct Object {
  const abi::Target* target = nullptr;
  IdVector<SectionId, Section> sections;
  /// In any order; a format's writer sorts them as it needs.
  IdVector<SymbolId, Symbol> symbols;
  /// Holds the names.
  Arena arena;
  /// Its code builds trampolines on the stack.
  bool needs_executable_stack = false;
};

/// The order in which a `Constructors` section runs, lowest first; destructors run in reverse.
uint32_t constructor_priority(const Section& section);

}  // namespace kit::obj
