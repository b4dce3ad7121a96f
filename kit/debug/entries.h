// The tree of entries in `.debug_info`. Abbreviations follow from the entries that are written.
#pragma once

#include <cstdint>
#include <map>
#include <string_view>
#include <utility>
#include <vector>

#include "kit/debug/line_table.h"
#include "kit/debug/section_writer.h"

namespace kit::debug {

/// Names an entry that others refer to, before or after it is written. A type's is its own id.
enum class EntryId : uint32_t { None };

/// An entry is `open`ed, given its attributes, and ended by `close` or `begin_children`.
class Entries {
 public:
  /// Starts the section's only unit.
  explicit Entries(FileNumbers files);

  Entries& open(Tag tag, EntryId id = EntryId::None);
  /// These three add nothing for an empty name, for `void` and for an unknown place.
  Entries& name(std::string_view text);
  Entries& type(ir::SourceTypeId id);
  Entries& declared_at(SourceLocation location);
  Entries& called_at(SourceLocation location);
  Entries& flag(Attribute attribute, bool is_set = true);
  Entries& number(Attribute attribute, uint64_t amount);
  Entries& reference(Attribute attribute, EntryId id);
  Entries& expression(Attribute attribute, const SectionContents& operations);
  /// For any other attribute: the caller writes its value.
  SectionWriter& value(Attribute attribute, Form form);
  void close() { write(false); }
  void begin_children() { write(true); }
  void end_children() { info_.byte(0); }

  /// Every entry that was referred to has been written.
  void finish(Dwarf& dwarf);

 private:
  void write(bool has_children);

  FileNumbers files_;
  SectionWriter info_;
  SectionWriter abbreviations_;
  size_t length_field_;
  std::map<std::vector<uint8_t>, uint32_t> codes_;
  IdVector<EntryId, uint32_t> offsets_;
  /// The fields that name entries. Those from `first_open_reference_` on are inside `values_`.
  std::vector<std::pair<size_t, EntryId>> references_;
  size_t first_open_reference_ = 0;
  // The open entry.
  SectionWriter shape_;
  SectionWriter values_;
};

}  // namespace kit::debug
