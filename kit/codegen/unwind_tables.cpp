#include "kit/codegen/unwind_tables.h"

#include <algorithm>

#include "kit/obj/bytes.h"
#include "kit/obj/coff/format.h"
#include "kit/obj/macho/format.h"

namespace kit::codegen {

namespace {

using obj::RelocationKind;
using obj::SectionKind;

struct Function {
  /// Its section's, and the offset there.
  obj::SymbolId symbol;
  int64_t start;
  uint32_t size;
  std::span<const debug::FrameRule> rules;
};

struct CompactEntry {
  uint64_t start;
  uint32_t size;
  uint32_t encoding;
  uint64_t personality;
  uint64_t handler_data;
};

obj::SectionId aligned_section(const UnwindTables& tables, std::string_view name,
                               uint32_t alignment) {
  const obj::SectionId id = tables.section({name, SectionKind::Unwind});
  uint32_t& present = tables.object.sections[id].alignment;
  present = std::max(present, alignment);
  return id;
}

void add_call_frame(const UnwindTables& tables, const Function& function) {
  const std::string_view name = obj::format_of(*tables.backend.target).sections.call_frames.name;
  obj::Section& frames = tables.object.sections[aligned_section(tables, name, sizeof(uint64_t))];
  const debug::FrameConvention& convention = tables.backend.frame_convention;
  if (frames.bytes.empty()) {
    debug::write_common_entry(frames.bytes, convention);
  }
  const uint64_t field =
      debug::write_function_entry(frames.bytes, convention, function.size, function.rules);
  frames.relocations.push_back(
      {field, function.start, function.symbol, RelocationKind::Relative32});
}

void add_compact_entry(const UnwindTables& tables, const Function& function) {
  obj::Section& entries = tables.object.sections[aligned_section(
      tables, obj::macho::compact_unwind_name, alignof(CompactEntry))];
  entries.relocations.push_back(
      {entries.bytes.size(), function.start, function.symbol, RelocationKind::Absolute64});
  obj::append(entries.bytes,
              CompactEntry{.size = function.size,
                           .encoding = tables.backend.unwind->compact(function.rules)});
}

void add_windows_entry(const UnwindTables& tables, const Function& function) {
  const UnwindEncoder& encoder = *tables.backend.unwind;
  const obj::SectionId records =
      aligned_section(tables, obj::coff::unwind_records_name, sizeof(uint32_t));
  const int64_t record = std::ssize(tables.object.sections[records].bytes);
  encoder.write_windows(tables.object.sections[records].bytes, function.size, function.rules);
  const obj::SymbolId records_symbol = tables.section_symbol(records);
  obj::Section& rows =
      tables.object
          .sections[aligned_section(tables, obj::coff::function_table_name, sizeof(uint32_t))];
  const auto add_field = [&](obj::SymbolId symbol, int64_t offset) {
    rows.relocations.push_back(
        {rows.bytes.size(), offset, symbol, RelocationKind::ImageRelative32});
    obj::append(rows.bytes, uint32_t{0});
  };
  add_field(function.symbol, function.start);
  if (encoder.windows_row_has_end) {
    add_field(function.symbol, function.start + function.size);
  }
  add_field(records_symbol, record);
}

}  // namespace

void UnwindTables::add(obj::SectionId code, uint64_t offset, uint32_t size,
                       std::span<const debug::FrameRule> rules) const {
  const Function function{section_symbol(code), static_cast<int64_t>(offset), size, rules};
  const abi::ObjectFormat format = backend.target->object_format;
  if (format != abi::ObjectFormat::Coff) {
    add_call_frame(*this, function);
  }
  if (format == abi::ObjectFormat::MachO) {
    add_compact_entry(*this, function);
  }
  // Windows takes a function that has no entry for one that has no frame.
  if (format == abi::ObjectFormat::Coff && !rules.empty() &&
      rules[0].kind != debug::FrameRuleKind::PrologueEnd) {
    add_windows_entry(*this, function);
  }
}

}  // namespace kit::codegen
