// Writes one nameless segment that holds every section, then the relocations and the symbols.
//
// The file does not promise that its sections may be cut at each symbol, since code refers to its
// neighbours without relocations.
#include <fmt/core.h>

#include <algorithm>
#include <bit>

#include "kit/obj/bytes.h"
#include "kit/obj/canonical.h"
#include "kit/obj/macho/records.h"
#include "kit/obj/relocation_table.h"
#include "kit/support/bits.h"
#include "kit/support/diagnostic.h"
#include "kit/support/file.h"

namespace kit::obj::macho {

namespace {

constexpr uint32_t macos = 1;
constexpr uint32_t version_11 = 11U << 16;
constexpr uint32_t every_protection = 7;
constexpr uint64_t table_alignment = 8;
constexpr uint64_t addend_reach = low_bits_mask(relocation_target_width - 1);
/// The file has the gaps between sections in it, so a few bytes could otherwise ask for gigabytes.
constexpr uint64_t most_padding = uint64_t{1} << 28;

class Writer {
 public:
  explicit Writer(const Object& source)
      : canonical_(source),
        object_(canonical_.object()),
        cpu_(cpu_of(*source.target)),
        table_(relocation_table(source.target->architecture)),
        headers_(object_.sections.limit(), {}),
        entries_(object_.sections.limit(), {}) {}

  std::vector<uint8_t> write();

 private:
  /// Symbols have no indexes until every label is known.
  struct Entry {
    uint64_t offset;
    uint8_t type;
    bool is_relative;
    uint8_t size;
    SymbolId symbol;
    /// Takes the place of the symbol, if there is none.
    int64_t addend = 0;
  };

  void lay_out_sections();
  void encode(SectionId id, Relocation relocation);
  void encode_address(SectionId id, Relocation relocation, uint8_t size);
  void encode_distance(SectionId id, Relocation relocation, uint8_t size);
  void store_addend(Section& section, const Relocation& relocation, uint64_t value, uint8_t size);
  SymbolEntry symbol_entry(const Symbol& symbol);
  void append_relocations(SectionId id, const IdVector<SymbolId, uint32_t>& indexes);
  std::vector<uint8_t> commands(const SymbolTableCommand& symbols,
                                const SymbolGroupsCommand& groups) const;

  CanonicalObject canonical_;
  Object& object_;
  const Cpu& cpu_;
  const RelocationTable& table_;
  IdVector<SectionId, SectionHeader> headers_;
  IdVector<SectionId, std::vector<Entry>> entries_;
  SegmentCommand segment_{};
  std::string strings_{'\0'};
  std::vector<uint8_t> file_;
};

void Writer::lay_out_sections() {
  const uint32_t count = object_.sections.limit() - 1;
  if (count > UINT8_MAX) {
    fail_unsupported("a Mach-O object with more than 255 sections");
  }
  segment_ = {.command = {CommandType::Segment,
                          static_cast<uint32_t>(sizeof segment_ + count * sizeof(SectionHeader))},
              .most_protection = every_protection,
              .first_protection = every_protection,
              .section_count = count};
  segment_.file_offset = commands({}, {}).size();
  uint64_t contents_size = 0;
  for (const SectionId id : object_.sections.ids()) {
    const Section& section = object_.sections[id];
    const size_t comma = section.name.find(',');
    if (comma > name_size || section.name.size() - comma - 1 > name_size) {
      fail(
          fmt::format("the section '{}' needs a name such as '__DATA,__mine', with at most 16 "
                      "characters in each part",
                      section.name));
    }
    SectionHeader& header = headers_[id];
    std::ranges::copy(section.name.substr(0, comma), header.segment);
    std::ranges::copy(section.name.substr(comma + 1), header.name);
    header.address = align_up(segment_.size, section.alignment);
    header.size = section.size();
    header.alignment_log2 = std::countr_zero(section.alignment);
    header.flags = flags_of(section);
    segment_.size = header.address + header.size;
    if (!section.is_zero_filled()) {
      contents_size += header.size;
      header.offset = static_cast<uint32_t>(segment_.file_offset + header.address);
      segment_.file_size = segment_.size;
    }
  }
  if (segment_.file_size > INT32_MAX) {
    fail_unsupported("a Mach-O object of more than 2 GiB");
  }
  if (segment_.file_size - contents_size > most_padding) {
    fail_unsupported("a Mach-O object whose alignments need more than 256 MiB of padding");
  }
}

void Writer::store_addend(Section& section, const Relocation& relocation, uint64_t value,
                          uint8_t size) {
  if (!fits_signed(static_cast<int64_t>(value), size * 8U) && !fits_unsigned(value, size * 8U)) {
    refuse_relocation(object_, section, relocation, "its offset is too large");
  }
  copy_bytes(&section.bytes[relocation.offset], {reinterpret_cast<const uint8_t*>(&value), size});
}

void Writer::encode_address(SectionId id, Relocation relocation, uint8_t size) {
  Section& section = object_.sections[id];
  // Debuggers and the linker's reader of unwind data expect the addresses of this file.
  const bool is_table = (headers_[id].flags & Debug) != 0;
  if (!is_table && size != sizeof(uint64_t)) {
    refuse_relocation(object_, section, relocation, "an address needs 64 bits");
  }
  if (!is_table) {
    canonical_.name_label(relocation, 0, UINT64_MAX);
  }
  const Symbol& symbol = object_.symbols[relocation.symbol];
  uint64_t stored = relocation.addend;
  if (is_table && symbol.section != SectionId::None) {
    stored += headers_[symbol.section].address + symbol.value;
    relocation.symbol = canonical_.section_symbol(symbol.section);
  }
  store_addend(section, relocation, stored, size);
  entries_[id].push_back({relocation.offset, unsigned_type, false, size, relocation.symbol});
}

/// Data has no relative relocation, so a distance is one symbol minus another of this section.
void Writer::encode_distance(SectionId id, Relocation relocation, uint8_t size) {
  Section& section = object_.sections[id];
  canonical_.name_label(relocation, 0, UINT64_MAX, section.kind == SectionKind::Unwind);
  const SymbolId origin = canonical_.label_near(
      id, section.kind == SectionKind::Unwind ? 0 : relocation.offset, UINT64_MAX);
  store_addend(section, relocation,
               relocation.addend - (relocation.offset - object_.symbols[origin].value), size);
  entries_[id].push_back({relocation.offset, unsigned_type, false, size, relocation.symbol});
  entries_[id].push_back({relocation.offset, cpu_.subtractor.number, false, size, origin});
}

void Writer::encode(SectionId id, Relocation relocation) {
  Section& section = object_.sections[id];
  const RelocationInfo& info = table_[relocation.kind];
  const uint8_t size = info.field.size;
  if (find_type(cpu_, section, relocation) == nullptr) {
    if (relocation.kind == RelocationKind::Absolute64 ||
        relocation.kind == RelocationKind::Absolute32) {
      encode_address(id, relocation, size);
    } else if (relocation.kind == RelocationKind::Relative32 ||
               relocation.kind == RelocationKind::X64Relative64 ||
               relocation.kind == RelocationKind::Aa64Relative64) {
      encode_distance(id, relocation, size);
    } else {
      refuse_relocation(object_, section, relocation, fmt::format("it has no {}", info.name));
    }
    return;
  }
  const uint8_t bias = cpu_.addend == nullptr ? size : 0;
  canonical_.name_label(relocation, bias, addend_reach);
  const RelocationType& type = *find_type(cpu_, section, relocation);
  entries_[id].push_back(
      {relocation.offset, type.number, type.is_relative, size, relocation.symbol});
  if (cpu_.addend == nullptr) {
    store_addend(section, relocation, static_cast<uint64_t>(relocation.addend) + bias, size);
  } else if (relocation.addend != 0) {
    if (info.operand == Operand::GotAddress ||
        !fits_signed(relocation.addend, relocation_target_width)) {
      refuse_relocation(object_, section, relocation, "it cannot have such an offset");
    }
    entries_[id].push_back(
        {relocation.offset, cpu_.addend->number, false, size, SymbolId::None, relocation.addend});
  }
}

/// By custom they go from the last to the first.
void Writer::append_relocations(SectionId id, const IdVector<SymbolId, uint32_t>& indexes) {
  const std::vector<Entry>& entries = entries_[id];
  headers_[id].relocations_offset = entries.empty() ? 0 : static_cast<uint32_t>(file_.size());
  headers_[id].relocation_count = static_cast<uint32_t>(entries.size());
  for (auto entry = entries.rbegin(); entry != entries.rend(); ++entry) {
    const Symbol& symbol = object_.symbols[entry->symbol];
    RelocationEntry written{.offset = static_cast<uint32_t>(entry->offset)};
    written.is_relative = entry->is_relative ? 1 : 0;
    written.size_log2 = std::countr_zero(entry->size);
    written.type = entry->type;
    if (entry->symbol == SymbolId::None) {
      written.target = entry->addend;
    } else if (symbol.kind == SymbolKind::Section) {
      written.target = to_index(symbol.section);
    } else {
      written.target = indexes[entry->symbol];
      written.is_external = 1;
    }
    append(file_, written);
  }
}

SymbolEntry Writer::symbol_entry(const Symbol& symbol) {
  SymbolEntry entry{.name = add_string(strings_, symbol.name)};
  if (symbol.section != SectionId::None) {
    entry.type = SymbolEntry::InSection;
    entry.section = static_cast<uint8_t>(symbol.section);
    entry.value = headers_[symbol.section].address + symbol.value;
  } else if (symbol.absolute) {
    entry.type = SymbolEntry::Absolute;
    entry.value = symbol.value;
  } else if (symbol.common) {
    const unsigned alignment_log2 = std::countr_zero(symbol.value);
    if (alignment_log2 > SymbolEntry::largest_common_alignment_log2) {
      fail_unsupported(fmt::format("so large an alignment of the common symbol '{}'", symbol.name));
    }
    entry.description = alignment_log2 << SymbolEntry::common_alignment_bit;
    entry.value = std::max<uint64_t>(symbol.size, 1);
  }
  if (symbol.binding != Binding::Local) {
    const bool is_private = symbol.visibility == Visibility::Hidden && symbol.is_defined();
    entry.type |= SymbolEntry::External | (is_private ? SymbolEntry::PrivateExternal : 0);
  }
  if (symbol.binding == Binding::Weak) {
    entry.description |=
        symbol.is_defined() ? SymbolEntry::WeakDefinition : SymbolEntry::WeakReference;
  }
  return entry;
}

std::vector<uint8_t> Writer::commands(const SymbolTableCommand& symbols,
                                      const SymbolGroupsCommand& groups) const {
  const BuildVersionCommand version{{CommandType::BuildVersion, sizeof version}, macos, version_11};
  const uint32_t size = segment_.command.size + sizeof version + sizeof symbols + sizeof groups;
  std::vector<uint8_t> bytes;
  append(bytes, Header{magic, cpu_.type, cpu_.subtype, object_file_type, 4, size});
  append(bytes, segment_);
  for (const SectionId id : headers_.ids()) {
    append(bytes, headers_[id]);
  }
  append(bytes, version);
  append(bytes, symbols);
  append(bytes, groups);
  return bytes;
}

std::vector<uint8_t> Writer::write() {
  lay_out_sections();
  file_.resize(align_up(segment_.file_offset + segment_.file_size, table_alignment));
  for (const SectionId id : object_.sections.ids()) {
    for (const Relocation& relocation : object_.sections[id].relocations) {
      encode(id, relocation);
    }
    copy_bytes(file_.data() + headers_[id].offset, object_.sections[id].bytes);
  }
  std::vector<SymbolEntry> entries;
  IdVector<SymbolId, uint32_t> indexes(object_.symbols.limit(), 0);
  SymbolGroupsCommand groups{{CommandType::SymbolGroups, sizeof groups}};
  for (const SymbolId id : canonical_.sorted_symbols()) {
    const Symbol& symbol = object_.symbols[id];
    indexes[id] = static_cast<uint32_t>(entries.size());
    entries.push_back(symbol_entry(symbol));
    auto& external = symbol.is_defined() && !symbol.common ? groups.defined : groups.undefined;
    ++(symbol.binding == Binding::Local ? groups.local : external).count;
  }
  if (!fits_unsigned(entries.size(), relocation_target_width)) {
    fail_unsupported("a Mach-O object with more than 16 million symbols");
  }
  groups.defined.first = groups.local.count;
  groups.undefined.first = groups.local.count + groups.defined.count;
  for (const SectionId id : object_.sections.ids()) {
    append_relocations(id, indexes);
  }
  strings_.resize(align_up(strings_.size(), table_alignment));
  const SymbolTableCommand symbols{{CommandType::SymbolTable, sizeof symbols},
                                   static_cast<uint32_t>(file_.size()),
                                   static_cast<uint32_t>(entries.size()),
                                   static_cast<uint32_t>(file_.size() + bytes_of(entries).size()),
                                   static_cast<uint32_t>(strings_.size())};
  for (const std::span<const uint8_t> table : {bytes_of(entries), as_bytes(strings_)}) {
    file_.insert(file_.end(), table.begin(), table.end());
  }
  copy_bytes(file_.data(), commands(symbols, groups));
  return std::move(file_);
}

}  // namespace

std::vector<uint8_t> write_object(const Object& object) {
  return Writer(object).write();
}

}  // namespace kit::obj::macho
