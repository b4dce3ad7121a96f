// Turns an ELF file into the object model. A symbol's id is its index in the file.
#include <bit>
#include <string>

#include "kit/obj/elf/file_view.h"
#include "kit/obj/elf/format.h"
#include "kit/obj/elf/object_file.h"
#include "kit/support/diagnostic.h"

namespace kit::obj::elf {

namespace {

constexpr uint64_t largest_alignment = uint64_t{1} << 28;
/// No address space is larger, and sums of such sizes are far from wrapping.
constexpr uint64_t largest_size = uint64_t{1} << 46;
/// The large code model's own kind of common symbol, on x86-64.
constexpr uint16_t large_common_index = 0xff02;

/// Whether a section describes the file's other sections, and so has no place in the model.
bool is_structural(const Elf64_Shdr& header) {
  switch (header.sh_type) {
    case SHT_NULL:
      return true;
    case SHT_SYMTAB:
    case SHT_SYMTAB_SHNDX:
    case SHT_STRTAB:
    case SHT_RELA:
    case SHT_REL:
    case SHT_GROUP:
      return (header.sh_flags & SHF_ALLOC) == 0;
    default:
      return false;
  }
}

class Reader {
 public:
  Reader(std::span<const uint8_t> bytes, std::string_view name)
      : file_(bytes, name), unclaimed_(bytes.size()) {
    for (const abi::Target* target : abi::all_targets()) {
      if (target->object_format == abi::ObjectFormat::Elf &&
          target->architecture == file_.relocations().machine().architecture) {
        object_.target = target;
      }
    }
  }

  const FileView& file() const { return file_; }
  Object take() { return std::move(object_); }

  void read_sections();
  void read_symbols(uint32_t table_type);
  void read_contents();

 private:
  Symbol read_symbol(const Elf64_Sym& entry, uint32_t section_index);
  void read_relocations(const Elf64_Shdr& header);
  void read_group(const Elf64_Shdr& header);
  SectionId section_id(uint64_t index) const;
  SymbolId symbol_id(uint64_t index) const;
  uint32_t checked_alignment(uint64_t alignment) const;
  uint64_t checked_size(uint64_t size) const;
  std::span<const uint8_t> claim(const Elf64_Shdr& header);

  FileView file_;
  Object object_;
  /// By the file's section index.
  std::vector<SectionId> section_ids_;
  uint64_t unclaimed_;
};

/// Sections that overlap could make a small file ask for any amount of memory.
std::span<const uint8_t> Reader::claim(const Elf64_Shdr& header) {
  const std::span<const uint8_t> bytes = file_.contents(header);
  if (bytes.size() > unclaimed_) {
    file_.reject("its sections overlap");
  }
  unclaimed_ -= bytes.size();
  return bytes;
}

SectionId Reader::section_id(uint64_t index) const {
  file_.section(index);
  return section_ids_[index];
}

SymbolId Reader::symbol_id(uint64_t index) const {
  if (index >= object_.symbols.limit()) {
    file_.reject("there is no symbol " + std::to_string(index));
  }
  return static_cast<SymbolId>(index);
}

uint32_t Reader::checked_alignment(uint64_t alignment) const {
  if (alignment > largest_alignment || std::popcount(alignment) > 1) {
    file_.reject("an alignment of " + std::to_string(alignment) + " is not possible");
  }
  return alignment == 0 ? 1 : static_cast<uint32_t>(alignment);
}

uint64_t Reader::checked_size(uint64_t size) const {
  if (size > largest_size) {
    file_.reject("a size of " + std::to_string(size) + " is not possible");
  }
  return size;
}

void Reader::read_sections() {
  const std::span<const uint8_t> names = object_.arena.copy(file_.section_names());
  section_ids_.reserve(file_.sections().size());
  for (const Elf64_Shdr& header : file_.sections()) {
    SectionId& id = section_ids_.emplace_back();
    if (is_structural(header)) {
      continue;
    }
    Section section;
    section.name = file_.string_at(names, header.sh_name);
    if (section.name == ".note.GNU-stack") {
      object_.needs_executable_stack = (header.sh_flags & SHF_EXECINSTR) != 0;
      continue;
    }
    section.kind = section_kind(header, section.name);
    section.alignment = checked_alignment(header.sh_addralign);
    section.entry_size = static_cast<uint32_t>(header.sh_entsize);
    for (const auto& [bits, flag] : section_flags) {
      if ((header.sh_flags & bits) == bits) {
        section.flags |= flag;
      }
    }
    if (section.is_zero_filled()) {
      section.zero_size = checked_size(header.sh_size);
    }
    id = object_.sections.add(std::move(section));
  }
}

Symbol Reader::read_symbol(const Elf64_Sym& entry, uint32_t section_index) {
  Symbol symbol{.kind = symbol_kind(entry),
                .binding = symbol_binding(entry),
                .visibility = symbol_visibility(entry),
                .value = entry.st_value,
                .size = entry.st_size};
  if (entry.st_shndx == SHN_COMMON || entry.st_shndx == large_common_index) {
    if (symbol.binding == Binding::Local) {
      file_.reject("a local symbol is common");
    }
    symbol.common = true;
    symbol.value = checked_alignment(entry.st_value);
    symbol.size = checked_size(entry.st_size);
  } else if (entry.st_shndx == SHN_ABS) {
    symbol.absolute = true;
  } else if (entry.st_shndx != SHN_UNDEF) {
    symbol.section = section_id(section_index);
    // A group's signature may be defined in the group's own section.
    symbol.absolute = symbol.section == SectionId::None;
  }
  return symbol;
}

void Reader::read_symbols(uint32_t table_type) {
  const Elf64_Shdr* header = file_.find_section(table_type);
  if (header == nullptr) {
    return;
  }
  const std::span<const uint8_t> table = file_.contents(*header);
  const std::span<const uint8_t> names =
      object_.arena.copy(file_.contents(file_.section(header->sh_link)));
  const Elf64_Shdr* extension = file_.find_section(SHT_SYMTAB_SHNDX);
  const auto large_indexes = extension ? file_.contents(*extension) : std::span<const uint8_t>();
  const auto count = static_cast<uint32_t>(table.size() / sizeof(Elf64_Sym));
  object_.symbols.resize(std::max(count, 1U));
  for (uint32_t index = 1; index < count; ++index) {
    const auto entry = file_.element<Elf64_Sym>(table, index);
    const bool is_large = entry.st_shndx == SHN_XINDEX;
    Symbol symbol = read_symbol(
        entry, is_large ? file_.element<uint32_t>(large_indexes, index) : entry.st_shndx);
    symbol.name = symbol.kind == SymbolKind::Section ? object_.sections[symbol.section].name
                                                     : file_.string_at(names, entry.st_name);
    object_.symbols[static_cast<SymbolId>(index)] = symbol;
  }
}

void Reader::read_relocations(const Elf64_Shdr& header) {
  const SectionId id = section_id(header.sh_info);
  if (id == SectionId::None) {
    file_.reject("relocations apply to a section that has no contents");
  }
  Section& section = object_.sections[id];
  if (section.flags.has(SectionFlag::Compressed)) {
    return;
  }
  const std::span<const uint8_t> table = claim(header);
  const size_t count = table.size() / sizeof(Elf64_Rela);
  section.relocations.reserve(count);
  for (size_t index = 0; index < count; ++index) {
    const auto entry = load<Elf64_Rela>(&table[index * sizeof(Elf64_Rela)]);
    const uint32_t type = ELF64_R_TYPE(entry.r_info);
    const RelocationInfo* info = file_.relocations().find_elf_type(type);
    if (info == nullptr) {
      file_.reject_unsupported(std::string(file_.relocations().machine().name) +
                               " relocation type " + std::to_string(type));
    }
    if (entry.r_offset > section.bytes.size() ||
        section.bytes.size() - entry.r_offset < info->field.size) {
      file_.reject("a relocation lies outside section '" + std::string(section.name) + "'");
    }
    section.relocations.push_back(
        {entry.r_offset, entry.r_addend, symbol_id(ELF64_R_SYM(entry.r_info)), info->kind});
  }
}

void Reader::read_group(const Elf64_Shdr& header) {
  const std::span<const uint8_t> words = claim(header);
  if ((file_.element<uint32_t>(words, 0) & GRP_COMDAT) == 0) {
    return;
  }
  const std::string_view signature = object_.symbols[symbol_id(header.sh_info)].name;
  for (uint32_t index = 1; index < words.size() / sizeof(uint32_t); ++index) {
    const SectionId member = section_id(file_.element<uint32_t>(words, index));
    if (member != SectionId::None) {
      object_.sections[member].group = signature;
    }
  }
}

void Reader::read_contents() {
  for (size_t index = 0; index < section_ids_.size(); ++index) {
    if (section_ids_[index] != SectionId::None) {
      const std::span<const uint8_t> bytes = claim(file_.sections()[index]);
      object_.sections[section_ids_[index]].bytes.assign(bytes.begin(), bytes.end());
    }
  }
  for (const Elf64_Shdr& header : file_.sections()) {
    if (header.sh_type == SHT_RELA) {
      read_relocations(header);
    } else if (header.sh_type == SHT_GROUP) {
      read_group(header);
    } else if (header.sh_type == SHT_REL) {
      file_.reject_unsupported("a relocation table without addends");
    }
  }
}

}  // namespace

Object read_object(std::span<const uint8_t> bytes, std::string_view name) {
  Reader reader(bytes, name);
  if (reader.file().header().e_type != ET_REL) {
    fail(std::string(name) + ": not a relocatable object");
  }
  reader.read_sections();
  reader.read_symbols(SHT_SYMTAB);
  reader.read_contents();
  return reader.take();
}

Object read_symbols(std::span<const uint8_t> bytes, std::string_view name, bool dynamic) {
  Reader reader(bytes, name);
  reader.read_sections();
  reader.read_symbols(dynamic ? SHT_DYNSYM : SHT_SYMTAB);
  return reader.take();
}

}  // namespace kit::obj::elf
