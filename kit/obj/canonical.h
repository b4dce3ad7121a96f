// What the writers of Mach-O and COFF share: one arrangement for all objects that mean the same, so
// that a file does not depend on whether its code went through assembly text.
#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <utility>
#include <vector>

#include "kit/obj/object.h"

namespace kit::obj {

class CanonicalObject {
 public:
  /// Borrows the names of `source`. Code comes first and zeros last, and relocations are in order.
  /// Unused sections and undefined symbols are left out, and so are the temporary labels that a
  /// section's symbol can stand for.
  explicit CanonicalObject(const Object& source);

  Object& object() { return object_; }
  SymbolId section_symbol(SectionId id) const { return static_cast<SymbolId>(id); }

  /// The last named symbol at or before `offset`, if that is at most `reach` away; else a new
  /// label, as near as the section allows. It is weak only if `may_be_weak`.
  SymbolId label_near(SectionId section, int64_t offset, uint64_t reach, bool may_be_weak = false);
  /// Makes a relocation against a section name `label_near` its addend plus `bias` instead.
  void name_label(Relocation& relocation, int64_t bias, uint64_t reach, bool may_be_weak = false);

  /// Without those of sections: local ones by place, then the other defined ones and the undefined
  /// ones, each by name.
  std::vector<SymbolId> sorted_symbols() const;

 private:
  using Place = std::pair<SectionId, uint64_t>;

  IdVector<SectionId, SectionId> copy_sections(const Object& source);
  void index_labels();

  Object object_;
  std::map<Place, SymbolId> strong_labels_;
  std::map<Place, SymbolId> weak_labels_;
  uint32_t label_count_ = 0;
};

/// Appends a name and its terminator to a string table, and returns its offset.
inline uint32_t add_string(std::string& table, std::string_view name) {
  const auto offset = static_cast<uint32_t>(table.size());
  table.append(name).push_back('\0');
  return offset;
}

/// Throws a `Failure` that says which relocation the object's format cannot express.
[[noreturn]] void refuse_relocation(const Object& object, const Section& section,
                                    const Relocation& relocation, std::string_view reason);

}  // namespace kit::obj
