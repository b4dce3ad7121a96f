#include "kit/obj/elf/format.h"

#include <cstring>

#include "kit/obj/bytes.h"
#include "kit/support/file.h"

namespace kit::obj::elf {

namespace {

struct SectionForm {
  SectionKind kind;
  uint32_t type;
  uint64_t flags;
};

constexpr uint64_t writable = SHF_ALLOC | SHF_WRITE;

constexpr SectionForm section_forms[] = {
    {SectionKind::Code, SHT_PROGBITS, SHF_ALLOC | SHF_EXECINSTR},
    {SectionKind::ReadOnly, SHT_PROGBITS, SHF_ALLOC},
    {SectionKind::Data, SHT_PROGBITS, writable},
    {SectionKind::Zero, SHT_NOBITS, writable},
    {SectionKind::ThreadData, SHT_PROGBITS, writable | SHF_TLS},
    {SectionKind::ThreadZero, SHT_NOBITS, writable | SHF_TLS},
    {SectionKind::Constructors, SHT_INIT_ARRAY, writable},
    {SectionKind::Destructors, SHT_FINI_ARRAY, writable},
    {SectionKind::EarlyConstructors, SHT_PREINIT_ARRAY, writable},
    {SectionKind::Unwind, SHT_PROGBITS, SHF_ALLOC},
    {SectionKind::Note, SHT_NOTE, SHF_ALLOC},
    {SectionKind::Metadata, SHT_PROGBITS, 0},
};

// Each is indexed by the model's enumerator.
constexpr uint8_t symbol_types[] = {STT_NOTYPE,  STT_FUNC,      STT_OBJECT, STT_TLS,
                                    STT_SECTION, STT_GNU_IFUNC, STT_FILE};
constexpr uint8_t symbol_bindings[] = {STB_LOCAL, STB_GLOBAL, STB_WEAK};
constexpr uint8_t symbol_visibilities[] = {STV_DEFAULT, STV_HIDDEN, STV_PROTECTED};

template <typename Enum>
Enum decode(std::span<const uint8_t> codes, unsigned code, Enum otherwise) {
  for (size_t index = 0; index < codes.size(); ++index) {
    if (codes[index] == code) {
      return static_cast<Enum>(index);
    }
  }
  return otherwise;
}

}  // namespace

Elf64_Ehdr make_file_header(const RelocationTable::Machine& machine, uint16_t type) {
  Elf64_Ehdr header{};
  std::memcpy(header.e_ident, ELFMAG, SELFMAG);
  header.e_ident[EI_CLASS] = ELFCLASS64;
  header.e_ident[EI_DATA] = ELFDATA2LSB;
  header.e_ident[EI_VERSION] = EV_CURRENT;
  header.e_type = type;
  header.e_machine = machine.elf_machine;
  header.e_version = EV_CURRENT;
  header.e_flags = machine.elf_flags;
  header.e_ehsize = sizeof(Elf64_Ehdr);
  header.e_shentsize = sizeof(Elf64_Shdr);
  return header;
}

void set_section_counts(Elf64_Ehdr& header, std::span<Elf64_Shdr> sections, size_t names_index) {
  if (sections.size() < SHN_LORESERVE) {
    header.e_shnum = sections.size();
  } else {
    sections[0].sh_size = sections.size();
  }
  if (names_index < SHN_LORESERVE) {
    header.e_shstrndx = names_index;
  } else {
    header.e_shstrndx = SHN_XINDEX;
    sections[0].sh_link = names_index;
  }
}

Elf64_Shdr make_section_header(SectionKind kind) {
  Elf64_Shdr header{};
  for (const SectionForm& form : section_forms) {
    if (form.kind == kind) {
      header.sh_type = form.type;
      header.sh_flags = form.flags;
    }
  }
  return header;
}

SectionKind section_kind(const Elf64_Shdr& header, std::string_view name) {
  const bool is_zero = header.sh_type == SHT_NOBITS;
  if ((header.sh_flags & SHF_ALLOC) == 0) {
    return SectionKind::Metadata;
  }
  if ((header.sh_flags & SHF_TLS) != 0) {
    return is_zero ? SectionKind::ThreadZero : SectionKind::ThreadData;
  }
  if (is_zero) {
    return SectionKind::Zero;
  }
  // An assembler may leave a section of pointers as plain data.
  if (header.sh_type == SHT_INIT_ARRAY || name.starts_with(".init_array")) {
    return SectionKind::Constructors;
  }
  if (header.sh_type == SHT_FINI_ARRAY || name.starts_with(".fini_array")) {
    return SectionKind::Destructors;
  }
  if (header.sh_type == SHT_PREINIT_ARRAY || name == ".preinit_array") {
    return SectionKind::EarlyConstructors;
  }
  if (header.sh_type == SHT_NOTE) {
    return SectionKind::Note;
  }
  if (name == ".eh_frame") {
    return SectionKind::Unwind;
  }
  if ((header.sh_flags & SHF_EXECINSTR) != 0) {
    return SectionKind::Code;
  }
  return (header.sh_flags & SHF_WRITE) != 0 ? SectionKind::Data : SectionKind::ReadOnly;
}

Elf64_Sym make_symbol(SymbolKind kind, Binding binding, Visibility visibility) {
  Elf64_Sym symbol{};
  symbol.st_info = ELF64_ST_INFO(symbol_bindings[to_index(binding)], symbol_types[to_index(kind)]);
  symbol.st_other = symbol_visibilities[to_index(visibility)];
  return symbol;
}

SymbolKind symbol_kind(const Elf64_Sym& symbol) {
  return decode(symbol_types, ELF64_ST_TYPE(symbol.st_info), SymbolKind::Data);
}

Binding symbol_binding(const Elf64_Sym& symbol) {
  // STB_GNU_UNIQUE, like a weak symbol, may be defined many times.
  return decode(symbol_bindings, ELF64_ST_BIND(symbol.st_info), Binding::Weak);
}

Visibility symbol_visibility(const Elf64_Sym& symbol) {
  return decode(symbol_visibilities, ELF64_ST_VISIBILITY(symbol.st_other), Visibility::Hidden);
}

uint32_t gnu_hash(std::string_view name) {
  uint32_t hash = 5381;
  for (const char character : name) {
    hash = hash * 33 + static_cast<uint8_t>(character);
  }
  return hash;
}

uint32_t classic_hash(std::string_view name) {
  constexpr uint32_t top_nibble = 0xf0000000;
  uint32_t hash = 0;
  for (const char character : name) {
    hash = (hash << 4) + static_cast<uint8_t>(character);
    hash = (hash ^ ((hash & top_nibble) >> 24)) & ~top_nibble;
  }
  return hash;
}

uint32_t StringTable::add(std::string_view text, std::string_view prefix) {
  if (text.empty() && prefix.empty()) {
    return 0;
  }
  const size_t offset = bytes_.size();
  bytes_.resize(offset + prefix.size() + text.size() + 1);
  copy_bytes(&bytes_[offset], as_bytes(prefix));
  copy_bytes(&bytes_[offset + prefix.size()], as_bytes(text));
  return static_cast<uint32_t>(offset);
}

}  // namespace kit::obj::elf
