// Writes the section headers, each section's bytes and relocations, the symbols and their names.
#include <fmt/core.h>

#include <algorithm>
#include <bit>
#include <cstring>

#include "kit/obj/bytes.h"
#include "kit/obj/canonical.h"
#include "kit/obj/coff/records.h"
#include "kit/obj/relocation_table.h"
#include "kit/support/bits.h"
#include "kit/support/diagnostic.h"
#include "kit/support/file.h"

namespace kit::obj::coff {

namespace {

constexpr uint64_t address_reach = low_bits_mask(20);
/// What fits a section's name field in decimal.
constexpr uint32_t largest_name_offset = 9'999'999;

class Writer {
 public:
  explicit Writer(const Object& source)
      : canonical_(source),
        object_(canonical_.object()),
        cpu_(cpu_of(*source.target)),
        headers_(object_.sections.limit(), {}) {}

  std::vector<uint8_t> write();

 private:
  void describe(SectionId id);
  void store_addends(Section& section);
  void add_symbols();
  void add_section_symbol(SectionId id, SectionId leading_section);
  void add_symbol(SymbolId id);
  SymbolEntry entry_for(const Symbol& symbol, std::string_view name);
  std::string unique_suffix() const;
  uint32_t symbol_count() const { return symbols_.size() / sizeof(SymbolEntry); }
  void append_contents(SectionId id);

  CanonicalObject canonical_;
  Object& object_;
  const Cpu& cpu_;
  IdVector<SectionId, SectionHeader> headers_;
  /// 0 until a symbol is added, since the first is a section's.
  IdVector<SymbolId, uint32_t> indexes_;
  std::vector<uint8_t> symbols_;
  /// Begins with its own size.
  std::string strings_ = std::string(sizeof(uint32_t), '\0');
  std::string suffix_;
  std::vector<uint8_t> file_;
};

void Writer::describe(SectionId id) {
  const Section& section = object_.sections[id];
  if (section.alignment > largest_alignment) {
    fail_unsupported(fmt::format("an alignment above 8192 in the COFF section '{}'", section.name));
  }
  if (section.size() > INT32_MAX || strings_.size() > largest_name_offset) {
    fail_unsupported(fmt::format("a COFF object as large as section '{}' needs", section.name));
  }
  SectionHeader& header = headers_[id];
  const bool is_long = section.name.size() > name_size || section.name.starts_with('/');
  std::ranges::copy(
      is_long ? fmt::format("/{}", add_string(strings_, section.name)) : std::string(section.name),
      header.name);
  header.size = static_cast<uint32_t>(section.size());
  header.relocation_count = std::min<size_t>(section.relocations.size(), UINT16_MAX);
  header.characteristics = characteristics_of(section) |
                           std::bit_width(section.alignment) << alignment_bit |
                           (header.relocation_count == UINT16_MAX ? uint32_t{ManyRelocations} : 0);
}

void Writer::store_addends(Section& section) {
  const RelocationTable& table = relocation_table(object_.target->architecture);
  for (Relocation& relocation : section.relocations) {
    const RelocationInfo& info = table[relocation.kind];
    const RelocationType* type = find_type(cpu_, relocation.kind);
    if (type == nullptr) {
      refuse_relocation(object_, section, relocation, fmt::format("it has no {}", info.name));
    }
    const bool is_cramped =
        type->addend == AddendPlace::Nowhere || type->addend == AddendPlace::Address21;
    const uint64_t reach = type->addend == AddendPlace::Nowhere ? 0 : address_reach;
    if (is_cramped && static_cast<uint64_t>(relocation.addend) > reach) {
      canonical_.name_label(relocation, 0, reach);
    }
    if (!store_addend(*type, &section.bytes[relocation.offset], info.field.size,
                      relocation.addend)) {
      refuse_relocation(object_, section, relocation, "it cannot have such an offset");
    }
  }
}

SymbolEntry Writer::entry_for(const Symbol& symbol, std::string_view name) {
  SymbolEntry entry{};
  if (name.size() <= name_size && !name.empty()) {
    std::ranges::copy(name, entry.name);
  } else {
    const uint32_t offset = add_string(strings_, name);
    std::memcpy(entry.name + sizeof offset, &offset, sizeof offset);
  }
  if (symbol.common && symbol.value > largest_common_alignment) {
    fail_unsupported(fmt::format("so large an alignment of the common symbol '{}'", name));
  }
  entry.value =
      static_cast<uint32_t>(symbol.common ? std::max(symbol.size, symbol.value) : symbol.value);
  entry.section = symbol.absolute ? uint32_t{SymbolEntry::Absolute} : to_index(symbol.section);
  entry.type = symbol.kind == SymbolKind::Function ? SymbolEntry::function_type : 0;
  entry.storage_class =
      symbol.binding == Binding::Local ? StorageClass::Static : StorageClass::External;
  return entry;
}

/// Tells this object's weak definitions from another's. It is an FNV-1a hash.
std::string Writer::unique_suffix() const {
  constexpr uint64_t prime = 0x100000001b3;
  uint64_t hash = 0xcbf29ce484222325;
  const auto mix = [&](std::span<const uint8_t> bytes) {
    for (const uint8_t byte : bytes) {
      hash = (hash ^ byte) * prime;
    }
  };
  for (const SectionId id : object_.sections.ids()) {
    mix(object_.sections[id].bytes);
  }
  for (const SymbolId id : canonical_.sorted_symbols()) {
    mix(as_bytes(object_.symbols[id].name));
  }
  return fmt::format("{:016x}", hash);
}

/// A weak symbol is a weak external that falls back on its definition, or else on the address 0.
void Writer::add_symbol(SymbolId id) {
  Symbol symbol = object_.symbols[id];
  indexes_[id] = symbol_count();
  if (symbol.binding != Binding::Weak) {
    append(symbols_, entry_for(symbol, symbol.name));
    return;
  }
  SymbolEntry external = entry_for({}, symbol.name);
  external.storage_class = StorageClass::WeakExternal;
  external.auxiliary_count = 1;
  append(symbols_, external);
  append(symbols_, WeakDefinition{indexes_[id] + 2, WeakDefinition::is_alias});
  suffix_ = suffix_.empty() ? unique_suffix() : suffix_;
  symbol.absolute = symbol.section == SectionId::None;
  append(symbols_, entry_for(symbol, fmt::format("{}{}.default.{}", weak_default_prefix,
                                                 symbol.name, suffix_)));
}

void Writer::add_section_symbol(SectionId id, SectionId leading_section) {
  const SymbolId symbol = canonical_.section_symbol(id);
  indexes_[symbol] = symbol_count();
  SymbolEntry entry = entry_for(object_.symbols[symbol], object_.sections[id].name);
  entry.auxiliary_count = 1;
  append(symbols_, entry);
  SectionDefinition definition{headers_[id].size, headers_[id].relocation_count};
  if (leading_section != SectionId::None) {
    definition.associated_section = to_index(leading_section);
    definition.selection =
        leading_section == id ? SectionDefinition::Any : SectionDefinition::Associative;
  }
  append(symbols_, definition);
}

void Writer::add_symbols() {
  const std::vector<SymbolId> sorted = canonical_.sorted_symbols();
  indexes_.assign(object_.symbols.limit(), 0);
  std::map<std::string_view, SymbolId> leaders;
  for (const SymbolId id : sorted) {
    const Symbol& symbol = object_.symbols[id];
    if (!symbol.name.empty() && object_.sections[symbol.section].group == symbol.name) {
      leaders.emplace(symbol.name, id);
    }
  }
  for (const SectionId id : object_.sections.ids()) {
    const Section& section = object_.sections[id];
    if (!section.group.empty() && !leaders.contains(section.group)) {
      fail(fmt::format("the group of section '{}' does not define its symbol '{}'", section.name,
                       section.group));
    }
    const SymbolId leader = section.group.empty() ? SymbolId::None : leaders[section.group];
    add_section_symbol(id, object_.symbols[leader].section);
    if (object_.symbols[leader].section == id) {
      add_symbol(leader);
    }
  }
  for (const SymbolId id : sorted) {
    if (indexes_[id] == 0) {
      add_symbol(id);
    }
  }
}

void Writer::append_contents(SectionId id) {
  const Section& section = object_.sections[id];
  SectionHeader& header = headers_[id];
  header.offset = section.bytes.empty() ? 0 : static_cast<uint32_t>(file_.size());
  file_.insert(file_.end(), section.bytes.begin(), section.bytes.end());
  header.relocations_offset = section.relocations.empty() ? 0 : static_cast<uint32_t>(file_.size());
  if ((header.characteristics & ManyRelocations) != 0) {
    append(file_, RelocationEntry{static_cast<uint32_t>(section.relocations.size() + 1)});
  }
  for (const Relocation& relocation : section.relocations) {
    append(file_,
           RelocationEntry{static_cast<uint32_t>(relocation.offset), indexes_[relocation.symbol],
                           find_type(cpu_, relocation.kind)->number});
  }
  store(&file_[sizeof(Header) + (to_index(id) - 1) * sizeof header], header);
}

std::vector<uint8_t> Writer::write() {
  const uint32_t section_count = object_.sections.limit() - 1;
  if (section_count > SymbolEntry::LastSection) {
    fail_unsupported("a COFF object with more than 65,279 sections");
  }
  for (const SectionId id : object_.sections.ids()) {
    describe(id);
    store_addends(object_.sections[id]);
  }
  add_symbols();
  file_.resize(sizeof(Header) + section_count * sizeof(SectionHeader));
  for (const SectionId id : object_.sections.ids()) {
    append_contents(id);
  }
  if (file_.size() > INT32_MAX) {
    fail_unsupported("a COFF object of more than 2 GiB");
  }
  store(file_.data(), Header{.machine = cpu_.machine,
                             .section_count = static_cast<uint16_t>(section_count),
                             .symbols_offset = static_cast<uint32_t>(file_.size()),
                             .symbol_count = symbol_count()});
  file_.insert(file_.end(), symbols_.begin(), symbols_.end());
  append(file_, static_cast<uint32_t>(strings_.size()));
  file_.insert(file_.end(), strings_.begin() + sizeof(uint32_t), strings_.end());
  return std::move(file_);
}

}  // namespace

std::vector<uint8_t> write_object(const Object& object) {
  return Writer(object).write();
}

}  // namespace kit::obj::coff
