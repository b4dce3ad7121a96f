// How each object format's assembly describes sections and symbols. A format's file has both
// directions: these spellings, and the `Assembler`'s reading of them.
#pragma once

#include <string>
#include <string_view>

#include "kit/obj/object.h"

namespace kit::assembly {

/// Each gives whole lines.
struct Dialect {
  std::string (*section)(const obj::Section& section);
  /// Its binding, visibility and type. `name` is already quoted if it must be.
  std::string (*symbol)(const obj::Symbol& symbol, std::string_view name);
  std::string (*ending)(const obj::Object& object);
  /// `.comm` and `.lcomm` take the logarithm of the alignment.
  bool common_alignment_is_logarithm;
};

extern const Dialect elf_dialect;
extern const Dialect macho_dialect;
extern const Dialect coff_dialect;

const Dialect& dialect_of(const abi::Target& target);

std::string quoted_if_needed(std::string_view name);
std::string directive_line(std::string_view name, std::string_view operands);

}  // namespace kit::assembly
