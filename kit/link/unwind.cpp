// `.eh_frame` and its index, `.eh_frame_hdr`.
//
// A record is a 32-bit length and then a 32-bit word: 0 in a CIE, and in an FDE the distance back
// to its CIE. An FDE goes on with the address of its code. A zero length ends the section.
#include <algorithm>

#include "kit/link/context.h"
#include "kit/obj/bytes.h"
#include "kit/support/diagnostic.h"

namespace kit::link {

namespace {

constexpr uint32_t parent_field = 4;
constexpr uint32_t code_field = 8;
constexpr uint32_t record_alignment = 4;

// The DW_EH_PE encodings of pointers.
constexpr uint8_t unsigned4 = 0x03;
constexpr uint8_t signed4 = 0x0b;
constexpr uint8_t from_place = 0x10;
constexpr uint8_t from_index = 0x30;

struct IndexHeader {
  uint8_t version = 1;
  uint8_t section_encoding = from_place | signed4;
  uint8_t count_encoding = unsigned4;
  uint8_t entry_encoding = from_index | signed4;
  int32_t section = 0;
  uint32_t count = 0;
};

struct IndexEntry {
  int32_t code;
  int32_t record;
};

[[noreturn]] void reject(const InputSection& section) {
  fail(section.file->name + ": malformed .eh_frame section");
}

/// Finds the code of an FDE. It is this object's own, even if another's definition has won.
InputSection* bind_code(Context& context, InputFile& file, obj::Relocation& relocation) {
  obj::Symbol source = file.object.symbols[relocation.symbol];
  if (source.section == obj::SectionId::None) {
    return nullptr;
  }
  if (source.binding != obj::Binding::Local) {
    relocation.symbol = add_local_symbol(
        context, file,
        {.binding = obj::Binding::Local, .section = source.section, .value = source.value});
  }
  return &file.sections[source.section];
}

UnwindSection split(Context& context, InputSection& section) {
  const std::vector<uint8_t>& bytes = section.data->bytes;
  std::vector<obj::Relocation>& relocations = section.data->relocations;
  std::vector<UnwindRecord> records;
  uint32_t next_relocation = 0;
  for (uint64_t offset = 0; offset + sizeof(uint32_t) <= bytes.size();) {
    const uint64_t size = sizeof(uint32_t) + obj::load<uint32_t>(&bytes[offset]);
    if (size == sizeof(uint32_t)) {
      break;
    }
    if (size < code_field || offset + size > std::min<uint64_t>(bytes.size(), UINT32_MAX)) {
      reject(section);
    }
    UnwindRecord record{static_cast<uint32_t>(offset), static_cast<uint32_t>(size),
                        next_relocation};
    for (; next_relocation < relocations.size() &&
           relocations[next_relocation].offset < offset + size;
         ++next_relocation) {
      const obj::Relocation& relocation = relocations[next_relocation];
      if (relocation.offset + context.relocations[relocation.kind].field.size > offset + size) {
        reject(section);
      }
    }
    record.end_relocation = next_relocation;
    record.common_part = records.size();
    if (const auto distance = obj::load<uint32_t>(&bytes[offset + parent_field])) {
      const uint64_t parent = offset + parent_field - distance;
      const auto found = std::ranges::lower_bound(records, parent, {}, &UnwindRecord::offset);
      if (found == records.end() || found->offset != parent) {
        reject(section);
      }
      record.common_part = found->common_part;
      if (record.first_relocation < record.end_relocation &&
          relocations[record.first_relocation].offset == offset + code_field) {
        record.code = bind_code(context, *section.file, relocations[record.first_relocation]);
      }
    }
    records.push_back(record);
    offset += size;
  }
  return {&section, std::move(records)};
}

/// Rebuilds the section from the FDEs of live code and their CIEs, and keeps only the FDEs'
/// records.
void prune(UnwindSection& unwind) {
  obj::Section& data = *unwind.section->data;
  std::vector<uint8_t> bytes;
  std::vector<obj::Relocation> relocations;
  bytes.reserve(data.bytes.size());
  relocations.reserve(data.relocations.size());
  const auto copy = [&](const UnwindRecord& record) {
    UnwindRecord moved = record;
    moved.offset = bytes.size();
    moved.first_relocation = relocations.size();
    const auto start = data.bytes.begin() + record.offset;
    bytes.insert(bytes.end(), start, start + record.size);
    // Zeros between records would end the section, but inside one they are DW_CFA_nop.
    bytes.resize(align_up(bytes.size(), record_alignment));
    obj::store<uint32_t>(&bytes[moved.offset], bytes.size() - moved.offset - sizeof(uint32_t));
    for (uint32_t index = record.first_relocation; index < record.end_relocation; ++index) {
      obj::Relocation& relocation = relocations.emplace_back(data.relocations[index]);
      relocation.offset = relocation.offset - record.offset + moved.offset;
    }
    moved.end_relocation = relocations.size();
    return moved;
  };
  std::vector<UnwindRecord> kept;
  std::vector<uint32_t> new_offsets(unwind.records.size(), no_entry);
  for (const UnwindRecord& record : unwind.records) {
    if (record.code == nullptr || !record.code->is_live) {
      continue;
    }
    uint32_t& parent = new_offsets[record.common_part];
    if (parent == no_entry) {
      parent = copy(unwind.records[record.common_part]).offset;
    }
    const uint32_t field = kept.emplace_back(copy(record)).offset + parent_field;
    obj::store<uint32_t>(&bytes[field], field - parent);
  }
  data.bytes = std::move(bytes);
  data.relocations = std::move(relocations);
  data.alignment = record_alignment;
  unwind.records = std::move(kept);
}

}  // namespace

void split_unwind_sections(Context& context) {
  context.for_each_section([&](InputSection& section) {
    if (section.data->kind == obj::SectionKind::Unwind) {
      context.unwind_sections.push_back(split(context, section));
    }
  });
}

void prune_unwind_sections(Context& context) {
  if (context.unwind_sections.empty()) {
    return;
  }
  size_t count = 0;
  for (UnwindSection& unwind : context.unwind_sections) {
    prune(unwind);
    count += unwind.records.size();
  }
  obj::append(context.unwind_sections.back().section->data->bytes, uint32_t{0});
  context.bytes(Synthetic::UnwindIndex).resize(sizeof(IndexHeader) + count * sizeof(IndexEntry));
}

void write_unwind_index(Context& context) {
  if (context.unwind_sections.empty()) {
    return;
  }
  const uint64_t origin = context.section(Synthetic::UnwindIndex).address;
  const auto relative = [&](uint64_t address) { return static_cast<int32_t>(address - origin); };
  std::vector<IndexEntry> entries;
  for (const auto& [section, records] : context.unwind_sections) {
    for (const UnwindRecord& record : records) {
      const obj::Relocation& relocation = section->data->relocations[record.first_relocation];
      const uint64_t code = section->file->symbols[relocation.symbol]->own_address();
      entries.push_back(
          {relative(code + relocation.addend), relative(section->address + record.offset)});
    }
  }
  std::ranges::sort(entries, {}, &IndexEntry::code);
  const uint64_t first = context.unwind_sections.front().section->address;
  uint8_t* index = context.bytes(Synthetic::UnwindIndex).data();
  obj::store(index, IndexHeader{.section = relative(first - offsetof(IndexHeader, section)),
                                .count = static_cast<uint32_t>(entries.size())});
  obj::copy_bytes(index + sizeof(IndexHeader), obj::bytes_of(entries));
}

}  // namespace kit::link
