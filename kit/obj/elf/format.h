// How the object model's terms are spelled in ELF, for everything that reads or writes it.
#pragma once

#include <elf.h>

#include <cstdint>
#include <span>
#include <string_view>
#include <utility>
#include <vector>

#include "kit/obj/object.h"
#include "kit/obj/relocation_table.h"

namespace kit::obj::elf {

/// A file header with everything but the tables' places, their counts and the entry point.
Elf64_Ehdr make_file_header(const RelocationTable::Machine& machine, uint16_t type);
/// Fills in the counts of sections, which go in the first section header when they are too large.
void set_section_counts(Elf64_Ehdr& header, std::span<Elf64_Shdr> sections, size_t names_index);

inline constexpr std::pair<uint64_t, SectionFlag> section_flags[] = {
    {SHF_GNU_RETAIN, SectionFlag::Retained},
    {SHF_MERGE, SectionFlag::Mergeable},
    {SHF_STRINGS, SectionFlag::Strings},
    {SHF_EXCLUDE, SectionFlag::Excluded},
    {SHF_COMPRESSED, SectionFlag::Compressed},
    {SHF_WRITE | SHF_EXECINSTR, SectionFlag::WritableCode},
};

/// A section header with the type and flags of a kind.
Elf64_Shdr make_section_header(SectionKind kind);
SectionKind section_kind(const Elf64_Shdr& header, std::string_view name);

/// A symbol with its type, binding and visibility set.
Elf64_Sym make_symbol(SymbolKind kind, Binding binding, Visibility visibility);
SymbolKind symbol_kind(const Elf64_Sym& symbol);
Binding symbol_binding(const Elf64_Sym& symbol);
Visibility symbol_visibility(const Elf64_Sym& symbol);

/// The hash functions of `.gnu.hash` and of version names.
uint32_t gnu_hash(std::string_view name);
uint32_t classic_hash(std::string_view name);

/// The header of `.gnu.hash`, which is followed by a Bloom filter, buckets and chains.
struct GnuHashHeader {
  uint32_t bucket_count;
  uint32_t first_hashed_symbol;
  uint32_t bloom_word_count;
  uint32_t bloom_shift;
};

/// In `.gnu.version`: the version is not the symbol's default.
constexpr uint16_t hidden_version_bit = 0x8000;

class StringTable {
 public:
  /// Returns the offset of `prefix` and `text` joined.
  uint32_t add(std::string_view text, std::string_view prefix = {});
  std::span<const uint8_t> bytes() const { return bytes_; }

 private:
  std::vector<uint8_t> bytes_ = {0};
};

}  // namespace kit::obj::elf
