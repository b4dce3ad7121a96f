// Reads a COFF object. A weak external and its fallback become one weak symbol.
#include <fmt/core.h>

#include <algorithm>
#include <bit>
#include <charconv>

#include "kit/obj/coff/records.h"
#include "kit/obj/cpu/aa64_instructions.h"
#include "kit/obj/relocation_table.h"
#include "kit/obj/untrusted_file.h"
#include "kit/support/bits.h"
#include "kit/support/file.h"

namespace kit::obj::coff {

namespace {

constexpr uint32_t usual_alignment = 16;
constexpr unsigned alignment_width = 4;

class Reader {
 public:
  Reader(std::span<const uint8_t> bytes, std::string_view name) : file_(bytes, name) {}

  Object read();

 private:
  template <typename Record>
  Record record(size_t index) const {
    if (index >= symbols_.size()) {
      file_.fail("a symbol's records run past the end of the table");
    }
    return load<Record>(&table_[index * sizeof(SymbolEntry)]);
  }
  void read_section(const SectionHeader& header);
  void read_symbols();
  Symbol symbol_of(const SymbolEntry& entry);
  SymbolId symbol_at(size_t index) const;
  void resolve_weak(size_t index);
  void resolve_group(SectionId id, const SectionDefinition& definition);
  void read_relocations(SectionId id);

  UntrustedFile file_;
  const Cpu* cpu_ = nullptr;
  Object object_;
  std::span<const uint8_t> table_;
  std::string_view strings_;
  IdVector<SectionId, SectionHeader> headers_;
  /// By their index in the file. An auxiliary record, or an entry for a debugger, is `None`.
  std::vector<SymbolId> symbols_;
};

Object Reader::read() {
  const auto header = file_.read<Header>(0, "the header");
  cpu_ = find_cpu(header.machine);
  if (cpu_ == nullptr) {
    file_.fail("not a COFF object for x86-64 or AArch64");
  }
  object_.target = cpu_->target;
  table_ = file_.range(header.symbols_offset, header.symbol_count * sizeof(SymbolEntry),
                       "the symbol table");
  if (header.symbols_offset != 0) {
    const uint64_t offset = header.symbols_offset + table_.size();
    const auto size = file_.read<uint32_t>(offset, "the string table");
    strings_ = object_.arena.copy(as_text(file_.range(offset, size, "the string table")));
  }
  for (uint32_t index = 0; index < header.section_count; ++index) {
    read_section(file_.read<SectionHeader>(
        sizeof header + header.optional_header_size + index * sizeof(SectionHeader),
        "a section's header"));
  }
  read_symbols();
  for (const SectionId id : object_.sections.ids()) {
    read_relocations(id);
  }
  return std::move(object_);
}

void Reader::read_section(const SectionHeader& header) {
  std::string_view name = object_.arena.copy(padded_text(header.name));
  if (name.starts_with('/')) {
    uint32_t offset = UINT32_MAX;
    std::from_chars(name.data() + 1, name.data() + name.size(), offset);
    name = file_.string_at(strings_, offset);
  }
  Section section = describe_section(name, header.characteristics);
  const uint32_t alignment =
      header.characteristics >> alignment_bit & low_bits_mask(alignment_width);
  section.alignment = alignment == 0 ? usual_alignment : 1U << (alignment - 1);
  if (section.kind == SectionKind::Zero) {
    section.zero_size = header.size;
  } else {
    const auto bytes = file_.claim(header.offset, header.size, "a section");
    section.bytes.assign(bytes.begin(), bytes.end());
  }
  object_.sections.add(std::move(section));
  headers_.add(header);
}

Symbol Reader::symbol_of(const SymbolEntry& entry) {
  const auto* const name = reinterpret_cast<const uint8_t*>(entry.name);
  Symbol symbol{.name = load<uint32_t>(name) == 0
                            ? file_.string_at(strings_, load<uint32_t>(name + sizeof(uint32_t)))
                            : object_.arena.copy(padded_text(entry.name)),
                .value = entry.value};
  const bool is_external = entry.storage_class == StorageClass::External;
  if (entry.section == SymbolEntry::Absolute) {
    symbol.absolute = true;
  } else if (entry.section != SymbolEntry::Undefined) {
    symbol.section = static_cast<SectionId>(entry.section);
    if (!object_.sections.contains(symbol.section) ||
        entry.value > object_.sections[symbol.section].size()) {
      file_.fail(fmt::format("the symbol '{}' lies outside its section", symbol.name));
    }
    const SectionKind home = object_.sections[symbol.section].kind;
    symbol.kind = home == SectionKind::Code ? SymbolKind::Unknown : SymbolKind::Data;
    symbol.kind = home == SectionKind::ThreadData ? SymbolKind::ThreadLocal : symbol.kind;
  } else if (is_external && entry.value != 0) {
    symbol.common = true;
    symbol.size = entry.value;
    symbol.value = std::min(std::bit_ceil(symbol.size), largest_common_alignment);
  }
  if (entry.type == SymbolEntry::function_type) {
    symbol.kind = SymbolKind::Function;
  } else if (entry.storage_class == StorageClass::Static && entry.auxiliary_count != 0 &&
             entry.value == 0 && symbol.section != SectionId::None) {
    symbol.kind = SymbolKind::Section;
    symbol.name = {};
  }
  if (symbol.is_defined() && (!is_external || symbol.name.starts_with(weak_default_prefix))) {
    symbol.binding = Binding::Local;
  }
  return symbol;
}

SymbolId Reader::symbol_at(size_t index) const {
  if (index >= symbols_.size() || symbols_[index] == SymbolId::None) {
    file_.fail("there is a reference to a symbol that does not exist");
  }
  return symbols_[index];
}

void Reader::resolve_weak(size_t index) {
  const Symbol fallback = object_.symbols[symbol_at(record<WeakDefinition>(index + 1).fallback)];
  Symbol& symbol = object_.symbols[symbols_[index]];
  symbol = {.name = symbol.name, .binding = Binding::Weak};
  if (fallback.section != SectionId::None) {
    symbol.kind = fallback.kind == SymbolKind::Section ? SymbolKind::Unknown : fallback.kind;
    symbol.section = fallback.section;
    symbol.value = fallback.value;
  }
}

void Reader::resolve_group(SectionId id, const SectionDefinition& definition) {
  const auto leader = static_cast<SectionId>(definition.associated_section);
  if (!object_.sections.contains(leader)) {
    file_.fail(fmt::format("section '{}' belongs with one that does not exist",
                           object_.sections[id].name));
  }
  object_.sections[id].group = object_.sections[leader].group;
}

void Reader::read_symbols() {
  symbols_.assign(table_.size() / sizeof(SymbolEntry), SymbolId::None);
  std::vector<size_t> weak;
  std::vector<std::pair<SectionId, SectionDefinition>> associated;
  for (size_t index = 0; index < symbols_.size();
       index += record<SymbolEntry>(index).auxiliary_count + 1) {
    const auto entry = record<SymbolEntry>(index);
    if (entry.section == SymbolEntry::Debugger) {
      continue;
    }
    const Symbol symbol = symbol_of(entry);
    symbols_[index] = object_.symbols.add(symbol);
    if (entry.storage_class == StorageClass::WeakExternal) {
      weak.push_back(index);
    } else if ((headers_[symbol.section].characteristics & Comdat) == 0) {
      continue;
    } else if (symbol.kind != SymbolKind::Section) {
      std::string_view& group = object_.sections[symbol.section].group;
      group = group.empty() ? symbol.name : group;
    } else if (const auto definition = record<SectionDefinition>(index + 1);
               definition.selection == SectionDefinition::Associative) {
      associated.emplace_back(symbol.section, definition);
    }
  }
  for (const size_t index : weak) {
    resolve_weak(index);
  }
  for (const auto& [id, definition] : associated) {
    resolve_group(id, definition);
  }
}

void Reader::read_relocations(SectionId id) {
  const SectionHeader& header = headers_[id];
  Section& section = object_.sections[id];
  const RelocationTable& kinds = relocation_table(object_.target->architecture);
  // A count that the header has no room for takes up the first entry.
  const bool has_many = (header.characteristics & ManyRelocations) != 0;
  const uint64_t count =
      has_many ? file_.read<RelocationEntry>(header.relocations_offset, "a relocation").offset
               : header.relocation_count;
  const std::span<const uint8_t> table = file_.claim(
      header.relocations_offset, count * sizeof(RelocationEntry), "a table of relocations");
  for (uint64_t index = has_many ? 1 : 0; index < count; ++index) {
    const auto entry = load<RelocationEntry>(&table[index * sizeof(RelocationEntry)]);
    const uint64_t offset = entry.offset;
    const uint16_t number = entry.type;
    if (number == 0) {
      continue;
    }
    const auto type = std::ranges::find(cpu_->relocations, number, &RelocationType::number);
    if (type == cpu_->relocations.end()) {
      file_.refuse(
          fmt::format("the relocation of type {} at {}+{:#x}", number, section.name, offset));
    }
    const unsigned size = kinds[type->kind].field.size;
    if (offset + size > section.bytes.size()) {
      file_.fail(fmt::format("a relocation does not fit section '{}'", section.name));
    }
    uint8_t* const field = &section.bytes[offset];
    Relocation relocation{offset, take_addend(*type, field, size), symbol_at(entry.symbol),
                          type->kind};
    if (type->kind == RelocationKind::Aa64Access8Low12) {
      relocation.kind = cpu::aa64_low12_kind(load<uint32_t>(field));
    } else if (type->kind == RelocationKind::Aa64Call26) {
      relocation.kind = cpu::aa64_branch26_kind(load<uint32_t>(field));
    }
    section.relocations.push_back(relocation);
  }
}

}  // namespace

Object read_object(std::span<const uint8_t> bytes, std::string_view name) {
  return Reader(bytes, name).read();
}

}  // namespace kit::obj::coff
