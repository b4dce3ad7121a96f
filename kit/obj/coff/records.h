// The records of a COFF file, and what the files of this folder share.
#pragma once

#include <cstdint>
#include <span>

#include "kit/obj/coff/format.h"

namespace kit::obj::coff {

inline constexpr size_t name_size = 8;
/// Four bits of a section's characteristics hold one more than the logarithm of its alignment.
inline constexpr unsigned alignment_bit = 20;
inline constexpr uint32_t largest_alignment = 8192;
/// A common symbol is aligned to its size, rounded up to a power of two, but to no more than this.
inline constexpr uint64_t largest_common_alignment = 32;
/// What the name of a weak symbol's own definition starts with.
inline constexpr std::string_view weak_default_prefix = ".weak.";

struct Header {
  uint16_t machine;
  uint16_t section_count;
  uint32_t time;
  uint32_t symbols_offset;
  uint32_t symbol_count;
  uint16_t optional_header_size;
  uint16_t characteristics;
};

struct SectionHeader {
  /// Or `/` and a decimal offset in the string table.
  char name[name_size];
  uint32_t size_in_memory;
  uint32_t address;
  uint32_t size;
  uint32_t offset;
  uint32_t relocations_offset;
  uint32_t lines_offset;
  uint16_t relocation_count;
  uint16_t line_count;
  uint32_t characteristics;
};

enum class StorageClass : uint8_t { External = 2, Static = 3, Label = 6, WeakExternal = 105 };

struct [[gnu::packed]] SymbolEntry {
  enum Place : uint16_t {
    Undefined = 0,
    LastSection = 0xfeff,
    Debugger = 0xfffe,
    Absolute = 0xffff
  };
  static constexpr uint16_t function_type = 0x20;

  /// Or four zeros and an offset in the string table.
  char name[name_size];
  /// An offset in the section; or the size of a common symbol.
  uint32_t value;
  uint16_t section;
  uint16_t type;
  StorageClass storage_class;
  /// How many of the records that follow belong to this one.
  uint8_t auxiliary_count;
};

/// Follows a section's own symbol. The section's next symbol names its COMDAT group.
struct [[gnu::packed]] SectionDefinition {
  enum Selection : uint8_t { NotComdat = 0, Any = 2, Associative = 5 };

  uint32_t size;
  uint16_t relocation_count;
  uint16_t line_count;
  uint32_t checksum;
  uint16_t associated_section;
  Selection selection;
  uint8_t unused[3];
};

/// Follows a weak external, and names the symbol that it means if nothing else defines it.
struct [[gnu::packed]] WeakDefinition {
  static constexpr uint32_t is_alias = 3;

  uint32_t fallback;
  uint32_t search;
  uint8_t unused[10];
};

struct [[gnu::packed]] RelocationEntry {
  uint32_t offset;
  uint32_t symbol;
  uint16_t type;
};

/// Where a relocation keeps its addend.
enum class AddendPlace : uint8_t {
  /// It can have none.
  Nowhere,
  /// The whole field.
  Field,
  /// The 21 bits of an `adr` or `adrp`, in bytes.
  Address21,
  /// The 12 bits of an `add`, load or store.
  Low12,
};

struct RelocationType {
  uint16_t number;
  std::string_view name;
  RelocationKind kind;
  AddendPlace addend = AddendPlace::Field;
  /// How far past the field's start a distance is counted from.
  uint8_t bias = 0;
};

struct Cpu {
  const abi::Target* target;
  uint16_t machine;
  /// The first row that fits is the one written or read.
  std::span<const RelocationType> relocations;
};

/// Null for a machine that kit lacks.
const Cpu* find_cpu(uint16_t machine);
const Cpu& cpu_of(const abi::Target& target);
/// Null for a kind that the format lacks.
const RelocationType* find_type(const Cpu& cpu, RelocationKind kind);

/// `field` has `size` bytes. Returns false if the addend does not fit.
bool store_addend(const RelocationType& type, uint8_t* field, unsigned size, int64_t addend);
/// Leaves zeros in its place.
int64_t take_addend(const RelocationType& type, uint8_t* field, unsigned size);

Object read_object(std::span<const uint8_t> bytes, std::string_view name);
std::vector<uint8_t> write_object(const Object& object);
void complete(Object& object, const DllSymbols& dll_symbols);

}  // namespace kit::obj::coff
