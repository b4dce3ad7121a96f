// What the dialects share, and ELF's own, which sections.cpp and symbols.cpp read.
#include "kit/asm/dialect.h"

#include <fmt/core.h>

#include <algorithm>

#include "kit/asm/cursor.h"
#include "kit/asm/section_spelling.h"

namespace kit::assembly {

namespace {

// Indexed by the object's enums.
constexpr std::string_view type_names[] = {
    "", "function", "object", "tls_object", "", "gnu_indirect_function", ""};
constexpr std::string_view binding_names[] = {"", "globl", "weak"};
constexpr std::string_view visibility_names[] = {"", "hidden", "protected"};

std::string spell_elf_section(const obj::Section& section) {
  const SectionSpelling& spelling = section_spellings[to_index(section.kind)];
  return directive_line("section", fmt::format("{},\"{}\",%{}", quoted_if_needed(section.name),
                                               spelling.flags, spelling.type));
}

std::string spell_elf_symbol(const obj::Symbol& symbol, std::string_view name) {
  std::string text;
  for (const std::string_view attribute :
       {binding_names[to_index(symbol.binding)], visibility_names[to_index(symbol.visibility)]}) {
    if (!attribute.empty()) {
      text += directive_line(attribute, name);
    }
  }
  if (const std::string_view type = type_names[to_index(symbol.kind)]; !type.empty()) {
    text += directive_line("type", fmt::format("{}, %{}", name, type));
  }
  if (symbol.size != 0 && !symbol.common) {
    text += directive_line("size", fmt::format("{}, {}", name, symbol.size));
  }
  return text;
}

std::string spell_elf_ending(const obj::Object& object) {
  return directive_line("section", fmt::format(".note.GNU-stack,\"{}\",%progbits",
                                               object.needs_executable_stack ? "x" : ""));
}

}  // namespace

constinit const Dialect elf_dialect{spell_elf_section, spell_elf_symbol, spell_elf_ending, false};

const Dialect& dialect_of(const abi::Target& target) {
  if (target.object_format == abi::ObjectFormat::MachO) {
    return macho_dialect;
  }
  return target.object_format == abi::ObjectFormat::Coff ? coff_dialect : elf_dialect;
}

std::string quoted_if_needed(std::string_view name) {
  const bool is_plain = !name.empty() && std::ranges::all_of(name, is_word_character) &&
                        name[0] != '$' && (name[0] < '0' || name[0] > '9');
  return is_plain ? std::string(name) : fmt::format("\"{}\"", name);
}

std::string directive_line(std::string_view name, std::string_view operands) {
  return fmt::format("\t.{}\t{}\n", name, operands);
}

}  // namespace kit::assembly
