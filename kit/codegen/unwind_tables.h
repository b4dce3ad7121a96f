// A function's entry in the unwind tables of its object's format, for generated and assembled code.
#pragma once

#include <cstdint>
#include <functional>
#include <span>

#include "kit/codegen/native_target.h"
#include "kit/obj/formats.h"

namespace kit::codegen {

struct UnwindTables {
  obj::Object& object;
  const Backend& backend;
  /// Each finds what it is asked for, or adds it.
  std::function<obj::SectionId(obj::UsualSection)> section;
  std::function<obj::SymbolId(obj::SectionId)> section_symbol;

  /// `rules` are Windows's steps for COFF, and DWARF's rules otherwise.
  void add(obj::SectionId code, uint64_t offset, uint32_t size,
           std::span<const debug::FrameRule> rules) const;
};

}  // namespace kit::codegen
