// Reads a relocatable Mach-O file. Its addresses become offsets in sections.
#include <fmt/core.h>

#include <algorithm>
#include <optional>
#include <utility>

#include "kit/obj/cpu/aa64_instructions.h"
#include "kit/obj/macho/records.h"
#include "kit/obj/untrusted_file.h"
#include "kit/support/bits.h"
#include "kit/support/file.h"

namespace kit::obj::macho {

namespace {

constexpr uint32_t largest_alignment_log2 = 30;

class Reader {
 public:
  Reader(std::span<const uint8_t> bytes, std::string_view name) : file_(bytes, name) {}

  Object read();

 private:
  void read_segment(uint64_t offset, uint32_t size);
  void read_symbols(const SymbolTableCommand& command);
  Symbol symbol_of(const SymbolEntry& entry, std::string_view strings) const;
  void read_relocations(SectionId id);
  /// The entry's symbol, with an addend that takes its section's address back out of a field.
  Relocation target_of(const RelocationEntry& entry) const;
  uint64_t take_field(Section& section, const RelocationEntry& entry) const;
  void read_unsigned(SectionId id, const RelocationEntry& entry,
                     const std::optional<RelocationEntry>& subtractor);
  void read_in_instruction(SectionId id, const RelocationEntry& entry, int64_t addend);

  UntrustedFile file_;
  const Cpu* cpu_ = nullptr;
  Object object_;
  IdVector<SectionId, SectionHeader> headers_;
  IdVector<SectionId, SymbolId> section_symbols_;
  /// By their index in the file. An entry for a debugger is `None`.
  std::vector<SymbolId> symbols_;
};

Object Reader::read() {
  const auto header = file_.read<Header>(0, "the header");
  if (header.magic != magic) {
    file_.fail("not a 64-bit Mach-O file");
  }
  const auto cpu = std::ranges::find(all_cpus(), header.cpu_type, &Cpu::type);
  if (cpu == all_cpus().end()) {
    file_.refuse(fmt::format("the CPU type {:#x}", header.cpu_type));
  }
  if (header.file_type != object_file_type) {
    file_.refuse("a Mach-O file that is already linked");
  }
  cpu_ = &*cpu;
  object_.target = cpu_->target;
  std::optional<SymbolTableCommand> symbols;
  uint64_t offset = sizeof header;
  for (uint32_t index = 0; index < header.command_count; ++index) {
    const auto command = file_.read<Command>(offset, "a load command");
    if (command.size < sizeof command ||
        offset + command.size > uint64_t{header.commands_size} + sizeof header) {
      file_.fail("a load command has the wrong size");
    }
    if (command.type == CommandType::Segment) {
      read_segment(offset, command.size);
    } else if (command.type == CommandType::SymbolTable) {
      symbols = file_.read<SymbolTableCommand>(offset, "a load command");
    }
    offset += command.size;
  }
  if (symbols) {
    read_symbols(*symbols);
  }
  for (const SectionId id : object_.sections.ids()) {
    read_relocations(id);
  }
  return std::move(object_);
}

void Reader::read_segment(uint64_t offset, uint32_t size) {
  const auto segment = file_.read<SegmentCommand>(offset, "a segment");
  if (sizeof segment + uint64_t{segment.section_count} * sizeof(SectionHeader) > size) {
    file_.fail("a segment has no room for its sections");
  }
  for (uint32_t index = 0; index < segment.section_count; ++index) {
    const auto header = file_.read<SectionHeader>(
        offset + sizeof segment + index * sizeof(SectionHeader), "a section's header");
    const std::string name =
        fmt::format("{},{}", padded_text(header.segment), padded_text(header.name));
    if (header.alignment_log2 > largest_alignment_log2) {
      file_.fail(fmt::format("the alignment of section '{}' is too large", name));
    }
    Section section = describe_section(object_.arena.copy(name), header.flags);
    section.alignment = 1U << header.alignment_log2;
    if (section.is_zero_filled()) {
      section.zero_size = header.size;
    } else {
      const auto bytes = file_.claim(header.offset, header.size, "a section");
      section.bytes.assign(bytes.begin(), bytes.end());
    }
    const SectionId id = object_.sections.add(std::move(section));
    headers_.add(header);
    section_symbols_.add(object_.symbols.add(
        {.kind = SymbolKind::Section, .binding = Binding::Local, .section = id}));
  }
}

void Reader::read_symbols(const SymbolTableCommand& command) {
  const std::string_view strings = object_.arena.copy(
      as_text(file_.range(command.strings_offset, command.strings_size, "the string table")));
  const std::span<const uint8_t> table = file_.range(
      command.symbols_offset, command.symbol_count * sizeof(SymbolEntry), "the symbol table");
  for (size_t offset = 0; offset < table.size(); offset += sizeof(SymbolEntry)) {
    const auto entry = load<SymbolEntry>(&table[offset]);
    symbols_.push_back((entry.type & SymbolEntry::DebuggerMask) != 0
                           ? SymbolId::None
                           : object_.symbols.add(symbol_of(entry, strings)));
  }
}

Symbol Reader::symbol_of(const SymbolEntry& entry, std::string_view strings) const {
  Symbol symbol{.name = file_.string_at(strings, entry.name), .value = entry.value};
  const uint8_t place = entry.type & SymbolEntry::PlaceMask;
  uint16_t weak_mark = SymbolEntry::WeakDefinition;
  if (place == SymbolEntry::InSection) {
    symbol.section = static_cast<SectionId>(entry.section);
    if (!object_.sections.contains(symbol.section) ||
        entry.value - headers_[symbol.section].address > headers_[symbol.section].size) {
      file_.fail(fmt::format("the symbol '{}' lies outside its section", symbol.name));
    }
    symbol.value -= headers_[symbol.section].address;
    const Section& home = object_.sections[symbol.section];
    symbol.kind = home.kind == SectionKind::Code ? SymbolKind::Function : SymbolKind::Data;
    symbol.kind = home.name == thread_variables_name ? SymbolKind::ThreadLocal : symbol.kind;
  } else if (place == SymbolEntry::Absolute) {
    symbol.absolute = true;
  } else if (place != SymbolEntry::Undefined) {
    file_.refuse(fmt::format("the indirect symbol '{}'", symbol.name));
  } else if (entry.value != 0) {
    symbol.common = true;
    symbol.size = entry.value;
    symbol.value = 1U << (entry.description >> SymbolEntry::common_alignment_bit &
                          SymbolEntry::largest_common_alignment_log2);
  } else {
    weak_mark = SymbolEntry::WeakReference;
  }
  if ((entry.type & SymbolEntry::External) == 0 && place != SymbolEntry::Undefined) {
    symbol.binding = Binding::Local;
  } else if ((entry.description & weak_mark) != 0) {
    symbol.binding = Binding::Weak;
  }
  if ((entry.type & SymbolEntry::PrivateExternal) != 0) {
    symbol.visibility = Visibility::Hidden;
  }
  return symbol;
}

Relocation Reader::target_of(const RelocationEntry& entry) const {
  const uint32_t target = entry.target;
  if (entry.is_external != 0) {
    if (target >= symbols_.size() || symbols_[target] == SymbolId::None) {
      file_.fail("a relocation names a symbol that does not exist");
    }
    return {.offset = entry.offset, .symbol = symbols_[target]};
  }
  const auto section = static_cast<SectionId>(target);
  if (!object_.sections.contains(section)) {
    file_.fail("a relocation names a section that does not exist");
  }
  return {entry.offset, static_cast<int64_t>(0 - headers_[section].address),
          section_symbols_[section]};
}

uint64_t Reader::take_field(Section& section, const RelocationEntry& entry) const {
  uint8_t* const field = &section.bytes[entry.offset];
  const uint64_t value = entry.size_log2 == 3 ? load<int64_t>(field) : load<int32_t>(field);
  std::fill_n(field, 1U << entry.size_log2, 0);
  return value;
}

void Reader::read_unsigned(SectionId id, const RelocationEntry& entry,
                           const std::optional<RelocationEntry>& subtractor) {
  Section& section = object_.sections[id];
  const bool is_wide = entry.size_log2 == 3;
  Relocation relocation = target_of(entry);
  relocation.kind = is_wide ? RelocationKind::Absolute64 : RelocationKind::Absolute32;
  uint64_t addend = take_field(section, entry) + relocation.addend;
  if (subtractor) {
    const Relocation origin = target_of(*subtractor);
    const Symbol& symbol = object_.symbols[origin.symbol];
    addend -= origin.addend;
    if (symbol.section == id) {
      const RelocationKind wide =
          cpu_->addend == nullptr ? RelocationKind::X64Relative64 : RelocationKind::Aa64Relative64;
      relocation.kind = is_wide ? wide : RelocationKind::Relative32;
      addend += entry.offset - symbol.value;
    } else {
      section.relocations.push_back({entry.offset, 0, origin.symbol, RelocationKind::Subtracted});
    }
  }
  relocation.addend = static_cast<int64_t>(addend);
  section.relocations.push_back(relocation);
}

void Reader::read_in_instruction(SectionId id, const RelocationEntry& entry, int64_t addend) {
  Section& section = object_.sections[id];
  const auto type =
      std::ranges::find(cpu_->relocations, uint32_t{entry.type}, &RelocationType::number);
  if (type == cpu_->relocations.end() || entry.size_log2 != 2 ||
      type->is_relative != (entry.is_relative != 0) ||
      (cpu_->addend != nullptr && entry.is_external == 0)) {
    file_.refuse(fmt::format("the relocation of type {} at {}+{:#x}", uint32_t{entry.type},
                             section.name, entry.offset));
  }
  Relocation relocation = target_of(entry);
  relocation.kind = type->kind;
  if (cpu_->addend == nullptr) {
    // Without a symbol, the field already holds the distance within this file.
    const uint64_t origin =
        entry.is_external != 0 ? -sizeof(uint32_t) : headers_[id].address + entry.offset;
    addend = static_cast<int64_t>(take_field(section, entry) + origin + relocation.addend);
  } else if (type->kind == RelocationKind::Aa64AddLow12) {
    relocation.kind = cpu::aa64_low12_kind(load<uint32_t>(&section.bytes[entry.offset]));
  } else if (type->kind == RelocationKind::Aa64Call26) {
    relocation.kind = cpu::aa64_branch26_kind(load<uint32_t>(&section.bytes[entry.offset]));
  }
  relocation.addend = addend;
  section.relocations.push_back(relocation);
}

void Reader::read_relocations(SectionId id) {
  const SectionHeader& header = headers_[id];
  Section& section = object_.sections[id];
  const std::span<const uint8_t> table =
      file_.claim(header.relocations_offset, header.relocation_count * sizeof(RelocationEntry),
                  "a table of relocations");
  std::optional<RelocationEntry> subtractor;
  int64_t addend = 0;
  for (size_t offset = 0; offset < table.size(); offset += sizeof(RelocationEntry)) {
    const auto entry = load<RelocationEntry>(&table[offset]);
    if (entry.size_log2 < 2 ||
        entry.offset + (uint64_t{1} << entry.size_log2) > section.bytes.size()) {
      file_.fail(fmt::format("a relocation does not fit section '{}'", section.name));
    }
    if (entry.type == unsigned_type) {
      read_unsigned(id, entry, std::exchange(subtractor, std::nullopt));
    } else if (subtractor) {
      break;
    } else if (entry.type == cpu_->subtractor.number) {
      subtractor = entry;
    } else if (cpu_->addend != nullptr && entry.type == cpu_->addend->number) {
      addend = sign_extend(entry.target, relocation_target_width);
    } else {
      read_in_instruction(id, entry, std::exchange(addend, 0));
    }
  }
  if (subtractor) {
    file_.fail(fmt::format("a subtraction in section '{}' lacks its other half", section.name));
  }
  std::ranges::stable_sort(section.relocations, {}, &Relocation::offset);
}

}  // namespace

Object read_object(std::span<const uint8_t> bytes, std::string_view name) {
  return Reader(bytes, name).read();
}

}  // namespace kit::obj::macho
