#include "kit/obj/elf/shared_library.h"

#include <algorithm>
#include <bit>

namespace kit::obj::elf {

SharedLibrary::SharedLibrary(std::span<const uint8_t> bytes, std::string_view name)
    : file_(bytes, name) {
  const Elf64_Shdr* table = file_.find_section(SHT_DYNSYM);
  if (table == nullptr) {
    file_.reject("it has no dynamic symbol table");
  }
  symbols_ = file_.contents(*table);
  names_ = file_.contents(file_.section(table->sh_link));
  if (const Elf64_Shdr* versions = file_.find_section(SHT_GNU_versym)) {
    versions_ = file_.contents(*versions);
  }
  if (const Elf64_Shdr* hash = file_.find_section(SHT_GNU_HASH)) {
    hash_table_ = file_.contents(*hash);
    hash_header_ = file_.record_at<GnuHashHeader>(hash_table_, 0);
  }
  read_dynamic_section();
  read_version_names();
}

void SharedLibrary::read_dynamic_section() {
  const Elf64_Shdr* dynamic = file_.find_section(SHT_DYNAMIC);
  if (dynamic == nullptr) {
    return;
  }
  const std::span<const uint8_t> entries = file_.contents(*dynamic);
  for (uint32_t index = 0; index < entries.size() / sizeof(Elf64_Dyn); ++index) {
    const auto entry = file_.element<Elf64_Dyn>(entries, index);
    if (entry.d_tag == DT_SONAME) {
      soname_ = file_.string_at(names_, entry.d_un.d_val);
    } else if (entry.d_tag == DT_NEEDED) {
      dependencies_.push_back(file_.string_at(names_, entry.d_un.d_val));
    }
  }
}

void SharedLibrary::read_version_names() {
  const Elf64_Shdr* section = file_.find_section(SHT_GNU_verdef);
  if (section == nullptr) {
    return;
  }
  const std::span<const uint8_t> table = file_.contents(*section);
  Elf64_Verdef definition{};
  uint64_t offset = 0;
  do {
    offset += definition.vd_next;
    definition = file_.record_at<Elf64_Verdef>(table, offset);
    // The base version is the library's own name, and stands for "no version".
    if (definition.vd_ndx > VER_NDX_GLOBAL) {
      const auto detail = file_.record_at<Elf64_Verdaux>(table, offset + definition.vd_aux);
      version_names_.resize(std::max<size_t>(version_names_.size(), definition.vd_ndx + 1));
      version_names_[definition.vd_ndx] = file_.string_at(names_, detail.vda_name);
    }
  } while (definition.vd_next != 0);
}

uint16_t SharedLibrary::version_of(uint32_t index) const {
  return versions_.empty() ? VER_NDX_GLOBAL : file_.element<uint16_t>(versions_, index);
}

SharedSymbol SharedLibrary::describe(uint32_t index) const {
  const auto entry = file_.element<Elf64_Sym>(symbols_, index);
  SharedSymbol symbol{.name = file_.string_at(names_, entry.st_name),
                      .kind = symbol_kind(entry),
                      .binding = symbol_binding(entry),
                      .address = entry.st_value,
                      .size = entry.st_size};
  const size_t version = version_of(index) & ~hidden_version_bit;
  if (version < version_names_.size()) {
    symbol.version = version_names_[version];
  }
  if (entry.st_shndx < file_.sections().size()) {
    constexpr uint64_t page_size = 4096;
    const uint64_t bits = entry.st_value | file_.section(entry.st_shndx).sh_addralign | page_size;
    symbol.alignment = uint32_t{1} << std::countr_zero(bits);
  }
  return symbol;
}

bool SharedLibrary::defines(uint32_t index, std::string_view name, std::string_view version) const {
  const auto entry = file_.element<Elf64_Sym>(symbols_, index);
  if (entry.st_shndx == SHN_UNDEF || symbol_binding(entry) == Binding::Local ||
      file_.string_at(names_, entry.st_name) != name) {
    return false;
  }
  if (version.empty()) {
    return version_of(index) != VER_NDX_LOCAL && (version_of(index) & hidden_version_bit) == 0;
  }
  return describe(index).version == version;
}

/// Returns the symbol's index, or 0. The buckets are short, so the Bloom filter is not consulted.
uint32_t SharedLibrary::find_by_hash(std::string_view name, std::string_view version) const {
  const uint32_t hash = gnu_hash(name);
  const uint64_t buckets = sizeof hash_header_ + sizeof(uint64_t) * hash_header_.bloom_word_count;
  const uint64_t chains = buckets + sizeof(uint32_t) * hash_header_.bucket_count;
  const uint64_t bucket = buckets + sizeof(uint32_t) * (hash % hash_header_.bucket_count);
  auto index = file_.record_at<uint32_t>(hash_table_, bucket);
  while (index != 0) {
    // A chain holds its symbols' hashes, with the low bit set on the last.
    const uint64_t link = chains + sizeof(uint32_t) * (index - hash_header_.first_hashed_symbol);
    const auto stored = file_.record_at<uint32_t>(hash_table_, link);
    if ((stored | 1) == (hash | 1) && defines(index, name, version)) {
      break;
    }
    index = (stored & 1) != 0 ? 0 : index + 1;
  }
  return index;
}

std::optional<SharedSymbol> SharedLibrary::find(std::string_view name,
                                                std::string_view version) const {
  if (hash_header_.bucket_count != 0) {
    const uint32_t index = find_by_hash(name, version);
    return index == 0 ? std::nullopt : std::optional(describe(index));
  }
  for (uint32_t index = 1; index < symbol_count(); ++index) {
    if (defines(index, name, version)) {
      return describe(index);
    }
  }
  return std::nullopt;
}

std::vector<SharedSymbol> SharedLibrary::data_at(uint64_t address) const {
  std::vector<SharedSymbol> found;
  for (uint32_t index = 1; index < symbol_count(); ++index) {
    const auto entry = file_.element<Elf64_Sym>(symbols_, index);
    if (entry.st_value == address && entry.st_shndx != SHN_UNDEF &&
        symbol_kind(entry) == SymbolKind::Data && (version_of(index) & hidden_version_bit) == 0) {
      found.push_back(describe(index));
    }
  }
  return found;
}

std::vector<SharedSymbol> SharedLibrary::imports() const {
  // Undefined symbols are not hashed, so they come before those that are. A table that hashes
  // nothing may give any first symbol.
  const bool is_split = hash_header_.first_hashed_symbol > 1;
  const uint32_t end = is_split ? hash_header_.first_hashed_symbol : symbol_count();
  std::vector<SharedSymbol> found;
  for (uint32_t index = 1; index < end; ++index) {
    if (file_.element<Elf64_Sym>(symbols_, index).st_shndx == SHN_UNDEF) {
      found.push_back(describe(index));
    }
  }
  return found;
}

}  // namespace kit::obj::elf
