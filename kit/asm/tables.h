// The assembler's look-ups by name, kept out of the header that CPUs include.
#pragma once

#include <tsl/robin_map.h>

#include "kit/asm/assembler.h"
#include "kit/asm/expansions.h"

namespace kit::assembly {

struct Assembler::Tables {
  Expansions expansions;
  tsl::robin_map<std::string_view, obj::SymbolId> symbols;
  tsl::robin_map<std::string_view, obj::SectionId> sections;
  /// How often each label such as `1:` has been defined in this pass.
  tsl::robin_map<std::string_view, int> numbered_labels;
};

/// The meaning of `name` in a table of pairs, or null.
template <typename Meaning, size_t size>
const Meaning* find_in(const std::pair<std::string_view, Meaning> (&table)[size],
                       std::string_view name) {
  for (const auto& [spelling, meaning] : table) {
    if (spelling == name) {
      return &meaning;
    }
  }
  return nullptr;
}

}  // namespace kit::assembly
