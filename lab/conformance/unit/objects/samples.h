// Small x86-64 objects, built field by field.
#pragma once

#include <cstdint>
#include <string_view>
#include <vector>

#include "kit/obj/object.h"

namespace kit::samples {

inline obj::Object empty_object() {
  return {.target = &abi::find_target("x86_64-linux-gnu")};
}

/// Adds a section, and a global symbol that covers it.
inline obj::SymbolId define(obj::Object& object, std::string_view name, obj::Section section) {
  const uint64_t size = section.size();
  const obj::SectionId id = object.sections.add(std::move(section));
  return object.symbols.add({.name = name, .section = id, .size = size});
}

/// Adds a function `name` that is one jump to `callee`.
inline obj::SymbolId define_jump(obj::Object& object, std::string_view name,
                                 std::string_view callee) {
  const obj::SymbolId target = object.symbols.add({.name = callee});
  return define(object, name,
                {.name = ".text",
                 .kind = obj::SectionKind::Code,
                 .bytes = {0xe9, 0, 0, 0, 0},
                 .relocations = {{1, -4, target, obj::RelocationKind::X64Call32}}});
}

}  // namespace kit::samples
