// Writes a relocatable ELF file. All sizes are worked out first, so each byte is written once.
//
// The sections are, in order: groups, the object's own, their relocations, then the tables.
#include <algorithm>

#include "kit/obj/bytes.h"
#include "kit/obj/elf/format.h"
#include "kit/obj/elf/object_file.h"

namespace kit::obj::elf {

namespace {

/// Nothing maps an object file, so a larger alignment would only waste space.
constexpr uint64_t largest_file_alignment = 16;

class Writer {
 public:
  explicit Writer(const Object& object)
      : object_(object), table_(relocation_table(object.target->architecture)) {}

  std::vector<uint8_t> write();

 private:
  struct Group {
    std::string_view signature;
    /// The flag word, then section indexes.
    std::vector<uint32_t> words = {GRP_COMDAT};
    uint32_t symbol_index = 0;
  };

  void find_groups();
  Group* find_group(std::string_view signature);
  uint32_t section_index(SectionId id) const { return groups_.size() + to_index(id); }
  void add_symbols();
  uint32_t add_symbol(const Symbol& symbol);
  uint32_t add_header(Elf64_Shdr header, std::span<const uint8_t> contents);
  void add_object_sections();
  void add_relocation_sections(uint32_t symbol_table_index);
  void add_tables();
  void write_relocations(const Section& section, uint8_t* out) const;

  const Object& object_;
  const RelocationTable& table_;
  /// Sorted by signature.
  std::vector<Group> groups_;
  std::vector<Elf64_Shdr> headers_;
  /// Parallel to `headers_`; empty for relocations, which are encoded straight into the file.
  std::vector<std::span<const uint8_t>> contents_;
  std::vector<Elf64_Sym> symbols_;
  /// Parallel to `symbols_`, for section indexes that do not fit in a symbol.
  std::vector<uint32_t> large_indexes_;
  IdVector<SymbolId, uint32_t> symbol_indexes_;
  uint32_t first_global_ = 0;
  bool uses_gnu_extensions_ = false;
  StringTable names_;
};

void Writer::find_groups() {
  for (const SectionId id : object_.sections.ids()) {
    if (!object_.sections[id].group.empty()) {
      groups_.push_back({object_.sections[id].group});
    }
  }
  std::ranges::sort(groups_, {}, &Group::signature);
  groups_.erase(std::ranges::unique(groups_, {}, &Group::signature).begin(), groups_.end());
}

Writer::Group* Writer::find_group(std::string_view signature) {
  const auto found = std::ranges::lower_bound(groups_, signature, {}, &Group::signature);
  return found != groups_.end() && found->signature == signature ? &*found : nullptr;
}

uint32_t Writer::add_symbol(const Symbol& symbol) {
  const bool is_typed = symbol.is_defined() || symbol.kind == SymbolKind::ThreadLocal;
  Elf64_Sym entry =
      make_symbol(is_typed ? symbol.kind : SymbolKind::Unknown, symbol.binding, symbol.visibility);
  entry.st_name = symbol.kind == SymbolKind::Section ? 0 : names_.add(symbol.name);
  entry.st_value = symbol.value;
  entry.st_size = symbol.size;
  if (symbol.section == SectionId::None) {
    entry.st_shndx = symbol.common ? SHN_COMMON : (symbol.absolute ? SHN_ABS : SHN_UNDEF);
  } else if (section_index(symbol.section) < SHN_LORESERVE) {
    entry.st_shndx = section_index(symbol.section);
  } else {
    entry.st_shndx = SHN_XINDEX;
    large_indexes_.resize(symbols_.size());
    large_indexes_.push_back(section_index(symbol.section));
  }
  uses_gnu_extensions_ |= symbol.kind == SymbolKind::IndirectFunction;
  symbols_.push_back(entry);
  return symbols_.size() - 1;
}

void Writer::add_symbols() {
  // Until a symbol has its index, 1 marks it as used.
  symbol_indexes_.assign(object_.symbols.limit(), 0);
  for (const SectionId id : object_.sections.ids()) {
    for (const Relocation& relocation : object_.sections[id].relocations) {
      symbol_indexes_[relocation.symbol] = 1;
    }
  }
  symbol_indexes_[SymbolId::None] = 0;
  symbols_.reserve(object_.symbols.limit());
  symbols_.emplace_back();
  for (const SymbolId id : object_.symbols.ids()) {
    const Symbol& symbol = object_.symbols[id];
    const bool is_label = symbol.name.empty() || symbol.name.starts_with(".L");
    if (symbol.binding == Binding::Local &&
        (symbol_indexes_[id] != 0 || (symbol.is_defined() && !is_label))) {
      symbol_indexes_[id] = add_symbol(symbol);
    }
  }
  // A signature is only a name, so a symbol of its own serves whatever else bears that name.
  for (Group& group : groups_) {
    group.symbol_index =
        add_symbol({.name = group.signature, .binding = Binding::Local, .absolute = true});
  }
  first_global_ = symbols_.size();
  for (const SymbolId id : object_.symbols.ids()) {
    if (object_.symbols[id].binding != Binding::Local) {
      symbol_indexes_[id] = add_symbol(object_.symbols[id]);
    }
  }
}

uint32_t Writer::add_header(Elf64_Shdr header, std::span<const uint8_t> contents) {
  header.sh_size += contents.size();
  headers_.push_back(header);
  contents_.push_back(contents);
  return headers_.size() - 1;
}

void Writer::add_object_sections() {
  for (const SectionId id : object_.sections.ids()) {
    const Section& section = object_.sections[id];
    Elf64_Shdr header = make_section_header(section.kind);
    header.sh_name = names_.add(section.name);
    header.sh_size = section.zero_size;
    header.sh_addralign = section.alignment;
    header.sh_entsize = section.entry_size;
    for (const auto& [bits, flag] : section_flags) {
      header.sh_flags |= section.flags.has(flag) ? bits : 0;
    }
    uses_gnu_extensions_ |= section.flags.has(SectionFlag::Retained);
    if (Group* group = find_group(section.group)) {
      header.sh_flags |= SHF_GROUP;
      group->words.push_back(section_index(id));
    }
    add_header(header, section.bytes);
  }
}

void Writer::add_relocation_sections(uint32_t symbol_table_index) {
  for (const SectionId id : object_.sections.ids()) {
    const Section& section = object_.sections[id];
    if (section.relocations.empty()) {
      continue;
    }
    const uint32_t index = add_header({.sh_name = names_.add(section.name, ".rela"),
                                       .sh_type = SHT_RELA,
                                       .sh_flags = SHF_INFO_LINK,
                                       .sh_size = section.relocations.size() * sizeof(Elf64_Rela),
                                       .sh_link = symbol_table_index,
                                       .sh_info = section_index(id),
                                       .sh_addralign = alignof(Elf64_Rela),
                                       .sh_entsize = sizeof(Elf64_Rela)},
                                      {});
    if (Group* group = find_group(section.group)) {
      headers_[index].sh_flags |= SHF_GROUP;
      group->words.push_back(index);
    }
  }
}

/// The symbol table comes first, and the one string table last.
void Writer::add_tables() {
  const uint32_t table_index = add_header({.sh_name = names_.add(".symtab"),
                                           .sh_type = SHT_SYMTAB,
                                           .sh_info = first_global_,
                                           .sh_addralign = alignof(Elf64_Sym),
                                           .sh_entsize = sizeof(Elf64_Sym)},
                                          bytes_of(symbols_));
  if (!large_indexes_.empty()) {
    large_indexes_.resize(symbols_.size());
    add_header({.sh_name = names_.add(".symtab_shndx"),
                .sh_type = SHT_SYMTAB_SHNDX,
                .sh_link = table_index,
                .sh_addralign = alignof(uint32_t),
                .sh_entsize = sizeof(uint32_t)},
               bytes_of(large_indexes_));
  }
  for (size_t index = 0; index < groups_.size(); ++index) {
    contents_[index + 1] = bytes_of(groups_[index].words);
    headers_[index + 1] = {.sh_name = names_.add(".group"),
                           .sh_type = SHT_GROUP,
                           .sh_size = contents_[index + 1].size(),
                           .sh_link = table_index,
                           .sh_info = groups_[index].symbol_index,
                           .sh_addralign = alignof(uint32_t),
                           .sh_entsize = sizeof(uint32_t)};
  }
  add_header({.sh_name = names_.add(".note.GNU-stack"),
              .sh_type = SHT_PROGBITS,
              .sh_flags = object_.needs_executable_stack ? uint64_t{SHF_EXECINSTR} : 0,
              .sh_addralign = 1},
             {});
  const uint32_t own_name = names_.add(".strtab");
  const uint32_t names_index =
      add_header({.sh_name = own_name, .sh_type = SHT_STRTAB, .sh_addralign = 1}, names_.bytes());
  headers_[table_index].sh_link = names_index;
}

void Writer::write_relocations(const Section& section, uint8_t* out) const {
  for (const Relocation& relocation : section.relocations) {
    const uint64_t info =
        ELF64_R_INFO(symbol_indexes_[relocation.symbol], table_[relocation.kind].elf_type);
    store(out, Elf64_Rela{relocation.offset, info, relocation.addend});
    out += sizeof(Elf64_Rela);
  }
}

std::vector<uint8_t> Writer::write() {
  find_groups();
  add_symbols();
  headers_.resize(groups_.size() + 1);
  contents_.resize(groups_.size() + 1);
  add_object_sections();
  uint32_t symbol_table_index = headers_.size();
  for (const SectionId id : object_.sections.ids()) {
    symbol_table_index += object_.sections[id].relocations.empty() ? 0 : 1;
  }
  add_relocation_sections(symbol_table_index);
  add_tables();

  uint64_t offset = sizeof(Elf64_Ehdr);
  for (Elf64_Shdr& header : std::span(headers_).subspan(1)) {
    header.sh_offset = align_up(offset, std::min(header.sh_addralign, largest_file_alignment));
    offset = header.sh_offset + (header.sh_type == SHT_NOBITS ? 0 : header.sh_size);
  }
  Elf64_Ehdr file_header = make_file_header(table_.machine(), ET_REL);
  file_header.e_ident[EI_OSABI] = uses_gnu_extensions_ ? ELFOSABI_GNU : ELFOSABI_NONE;
  file_header.e_shoff = align_up(offset, alignof(Elf64_Shdr));
  set_section_counts(file_header, headers_, headers_.size() - 1);

  std::vector<uint8_t> file(file_header.e_shoff + bytes_of(headers_).size());
  store(file.data(), file_header);
  for (size_t index = 1; index < headers_.size(); ++index) {
    const Elf64_Shdr& header = headers_[index];
    if (header.sh_type == SHT_RELA) {
      const auto id = static_cast<SectionId>(header.sh_info - groups_.size());
      write_relocations(object_.sections[id], &file[header.sh_offset]);
    } else if (header.sh_type != SHT_NOBITS) {
      copy_bytes(&file[header.sh_offset], contents_[index]);
    }
  }
  copy_bytes(&file[file_header.e_shoff], bytes_of(headers_));
  return file;
}

}  // namespace

std::vector<uint8_t> write_object(const Object& object) {
  return Writer(object).write();
}

}  // namespace kit::obj::elf
