#include "kit/emu/elf/dynamic_object.h"

#include <algorithm>

#include "kit/support/diagnostic.h"

namespace kit::emu::elf {

namespace {

constexpr uint64_t most_records = uint64_t{1} << 21;
constexpr size_t longest_name = size_t{1} << 16;

struct GnuHashHeader {
  uint32_t bucket_count;
  uint32_t first_symbol;
  uint32_t filter_words;
  uint32_t filter_shift;
};

}  // namespace

DynamicObject::DynamicObject(Object object, AddressSpace& space)
    : Object(std::move(object)), space_(&space) {
  const Elf64_Phdr* table = find_segment(PT_DYNAMIC);
  for (uint64_t offset = 0; table != nullptr && offset < table->p_memsz;
       offset += sizeof(Elf64_Dyn)) {
    const auto entry = read<Elf64_Dyn>(table->p_vaddr + offset);
    if (entry.d_tag == DT_NULL) {
      break;
    }
    tags_.emplace(entry.d_tag, entry.d_un.d_val);
  }
  if (value_of(DT_RELSZ) != 0 || value_of(DT_RELRSZ) != 0) {
    fail_unsupported(name() + ": a table of relocations that have no addends");
  }
}

uint64_t DynamicObject::value_of(int64_t tag) const {
  const auto found = tags_.find(tag);
  return found == tags_.end() ? 0 : found->second;
}

uint64_t DynamicObject::checked_count(uint64_t count) const {
  if (count > most_records) {
    reject("a dynamic table is too long");
  }
  return count;
}

std::string DynamicObject::string_at(uint64_t offset) const {
  std::string text;
  if (offset >= value_of(DT_STRSZ) ||
      !space_->read_string(bias() + value_of(DT_STRTAB) + offset, text, longest_name)) {
    reject("a name lies outside its string table");
  }
  return text;
}

std::vector<std::string> DynamicObject::needed() const {
  std::vector<std::string> names;
  for (auto [tag, end] = tags_.equal_range(DT_NEEDED); tag != end; ++tag) {
    names.push_back(string_at(tag->second));
  }
  return names;
}

uint32_t DynamicObject::symbol_count() const {
  if (const uint64_t table = value_of(DT_GNU_HASH); table != 0) {
    return count_hashed_symbols(table);
  }
  const uint64_t table = value_of(DT_HASH);
  return table == 0 ? 0 : checked_count(read<uint32_t>(table + sizeof(uint32_t)));
}

/// The last symbol ends the chain that starts latest, and has the low bit of its hash set.
uint32_t DynamicObject::count_hashed_symbols(uint64_t table) const {
  const auto header = read<GnuHashHeader>(table);
  const uint64_t buckets = table + sizeof header + header.filter_words * sizeof(uint64_t);
  const uint64_t chains = buckets + checked_count(header.bucket_count) * sizeof(uint32_t);
  uint32_t last = 0;
  for (uint64_t bucket = buckets; bucket != chains; bucket += sizeof(uint32_t)) {
    last = std::max(last, read<uint32_t>(bucket));
  }
  if (last == 0 || last < header.first_symbol) {
    return 0;
  }
  while ((read<uint32_t>(chains + (checked_count(last) - header.first_symbol) * sizeof last) & 1) ==
         0) {
    ++last;
  }
  return last + 1;
}

Elf64_Sym DynamicObject::symbol(uint32_t index) const {
  return read<Elf64_Sym>(value_of(DT_SYMTAB) + index * sizeof(Elf64_Sym));
}

std::vector<Elf64_Rela> DynamicObject::relocations() const {
  std::vector<Elf64_Rela> all;
  for (const auto& [table, size] : {std::pair(DT_RELA, DT_RELASZ), {DT_JMPREL, DT_PLTRELSZ}}) {
    const uint64_t count = checked_count(value_of(size) / sizeof(Elf64_Rela));
    for (uint64_t index = 0; index < count; ++index) {
      all.push_back(read<Elf64_Rela>(value_of(table) + index * sizeof(Elf64_Rela)));
    }
  }
  return all;
}

std::vector<uint64_t> DynamicObject::initialisers() const {
  std::vector<uint64_t> functions;
  if (value_of(DT_INIT) != 0) {
    functions.push_back(bias() + value_of(DT_INIT));
  }
  const uint64_t count = checked_count(value_of(DT_INIT_ARRAYSZ) / sizeof(uint64_t));
  for (uint64_t index = 0; index < count; ++index) {
    functions.push_back(read<uint64_t>(value_of(DT_INIT_ARRAY) + index * sizeof(uint64_t)));
  }
  return functions;
}

}  // namespace kit::emu::elf
