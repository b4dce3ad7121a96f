#include "kit/obj/canonical.h"

#include <fmt/core.h>

#include <algorithm>
#include <tuple>

#include "kit/obj/formats.h"
#include "kit/obj/relocation_table.h"
#include "kit/support/diagnostic.h"

namespace kit::obj {

namespace {

int rank_of(SectionKind kind) {
  switch (kind) {
    case SectionKind::Code:
      return 0;
    case SectionKind::Unwind:
    case SectionKind::Metadata:
      return 2;
    case SectionKind::Zero:
    case SectionKind::ThreadZero:
      return 3;
    default:
      return 1;
  }
}

bool is_nameless(const Object& object, const Symbol& symbol) {
  return symbol.kind == SymbolKind::Section ||
         (symbol.binding == Binding::Local && symbol.section != SectionId::None &&
          format_of(*object.target).is_temporary(symbol.name));
}

}  // namespace

CanonicalObject::CanonicalObject(const Object& source) : object_{.target = source.target} {
  const IdVector<SectionId, SectionId> homes = copy_sections(source);
  for (const SectionId id : object_.sections.ids()) {
    object_.symbols.add({.kind = SymbolKind::Section, .binding = Binding::Local, .section = id});
  }
  IdVector<SymbolId, SymbolId> copies(source.symbols.limit(), SymbolId::None);
  const auto copy = [&](SymbolId id) {
    if (copies[id] == SymbolId::None) {
      copies[id] = object_.symbols.add(source.symbols[id]);
      object_.symbols[copies[id]].section = homes[source.symbols[id].section];
    }
    return copies[id];
  };
  for (const SymbolId id : source.symbols.ids()) {
    const Symbol& symbol = source.symbols[id];
    if (symbol.is_defined() && symbol.kind != SymbolKind::File && !is_nameless(source, symbol)) {
      copy(id);
    }
  }
  const RelocationTable& table = relocation_table(source.target->architecture);
  for (const SectionId id : object_.sections.ids()) {
    std::vector<Relocation>& relocations = object_.sections[id].relocations;
    std::ranges::stable_sort(relocations, {}, &Relocation::offset);
    for (Relocation& relocation : relocations) {
      const Symbol& symbol = source.symbols[relocation.symbol];
      // A GOT entry, or an entry that the linker may share, belongs to the label itself.
      const bool needs_label = table[relocation.kind].operand == Operand::GotAddress ||
                               source.sections[symbol.section].flags.has(SectionFlag::Mergeable);
      if (symbol.kind == SymbolKind::Section || (is_nameless(source, symbol) && !needs_label)) {
        relocation.addend = static_cast<int64_t>(symbol.value + relocation.addend);
        relocation.symbol = section_symbol(homes[symbol.section]);
      } else {
        relocation.symbol = copy(relocation.symbol);
      }
    }
  }
  index_labels();
}

IdVector<SectionId, SectionId> CanonicalObject::copy_sections(const Object& source) {
  IdVector<SectionId, uint8_t> is_used(source.sections.limit(), 0);
  for (const SymbolId id : source.symbols.ids()) {
    is_used[source.symbols[id].section] |= is_nameless(source, source.symbols[id]) ? 0 : 1;
  }
  for (const SectionId id : source.sections.ids()) {
    for (const Relocation& relocation : source.sections[id].relocations) {
      is_used[source.symbols[relocation.symbol].section] = 1;
    }
  }
  std::vector<SectionId> order;
  for (const SectionId id : source.sections.ids()) {
    if (is_used[id] != 0 || source.sections[id].size() != 0) {
      order.push_back(id);
    }
  }
  std::ranges::sort(order, {}, [&](SectionId id) {
    return std::tuple(rank_of(source.sections[id].kind), source.sections[id].name, id);
  });
  IdVector<SectionId, SectionId> homes(source.sections.limit(), SectionId::None);
  for (const SectionId id : order) {
    homes[id] = object_.sections.add(source.sections[id]);
  }
  return homes;
}

void CanonicalObject::index_labels() {
  for (const SymbolId id : sorted_symbols()) {
    const Symbol& symbol = object_.symbols[id];
    if (symbol.section != SectionId::None) {
      (symbol.binding == Binding::Weak ? weak_labels_ : strong_labels_)
          .emplace(Place{symbol.section, symbol.value}, id);
    }
  }
}

SymbolId CanonicalObject::label_near(SectionId section, int64_t offset, uint64_t reach,
                                     bool may_be_weak) {
  const Place place{
      section, std::min<uint64_t>(std::max<int64_t>(offset, 0), object_.sections[section].size())};
  if (may_be_weak && weak_labels_.contains(place)) {
    return weak_labels_[place];
  }
  if (const auto after = strong_labels_.upper_bound(place); after != strong_labels_.begin()) {
    const auto& [before, id] = *std::prev(after);
    if (before.first == section && place.second - before.second <= reach) {
      return id;
    }
  }
  // No C identifier looks like this, and Apple's linkers leave it out of what they write.
  const std::string name = fmt::format("ltmp.{}", label_count_++);
  return strong_labels_[place] = object_.symbols.add({.name = object_.arena.copy(name),
                                                      .binding = Binding::Local,
                                                      .section = section,
                                                      .value = place.second});
}

void CanonicalObject::name_label(Relocation& relocation, int64_t bias, uint64_t reach,
                                 bool may_be_weak) {
  if (object_.symbols[relocation.symbol].kind == SymbolKind::Section) {
    const auto addend = static_cast<uint64_t>(relocation.addend);
    relocation.symbol = label_near(object_.symbols[relocation.symbol].section,
                                   static_cast<int64_t>(addend + bias), reach, may_be_weak);
    relocation.addend = static_cast<int64_t>(addend - object_.symbols[relocation.symbol].value);
  }
}

std::vector<SymbolId> CanonicalObject::sorted_symbols() const {
  std::vector<SymbolId> sorted;
  for (const SymbolId id : object_.symbols.ids()) {
    if (object_.symbols[id].kind != SymbolKind::Section) {
      sorted.push_back(id);
    }
  }
  std::ranges::sort(sorted, {}, [&](SymbolId id) {
    const Symbol& symbol = object_.symbols[id];
    if (symbol.binding == Binding::Local) {
      return std::tuple(0, symbol.section, symbol.value, symbol.name, id);
    }
    const int group = symbol.is_defined() && !symbol.common ? 1 : 2;
    return std::tuple(group, SectionId::None, uint64_t{0}, symbol.name, id);
  });
  return sorted;
}

void refuse_relocation(const Object& object, const Section& section, const Relocation& relocation,
                       std::string_view reason) {
  const Symbol& symbol = object.symbols[relocation.symbol];
  fail(fmt::format("{} cannot express the reference to '{}' at {}+{:#x}: {}",
                   format_of(*object.target).name,
                   symbol.name.empty() ? object.sections[symbol.section].name : symbol.name,
                   section.name, relocation.offset, reason));
}

}  // namespace kit::obj
