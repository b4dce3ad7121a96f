// MinGW's directives for sections, symbols and offsets in the image.
#include <fmt/core.h>

#include "kit/asm/dialect.h"
#include "kit/asm/tables.h"
#include "kit/obj/coff/format.h"

namespace kit::assembly {

namespace coff = obj::coff;
using obj::Binding;

namespace {

constexpr int64_t function_type = 32;
constexpr int external_class = 2;
constexpr int static_class = 3;

constexpr std::pair<char, uint32_t> coff_flag_letters[] = {
    {'b', coff::HoldsZeros}, {'d', coff::HoldsData},  {'i', coff::ForLinker},
    {'n', coff::Removed},    {'r', coff::Readable},   {'w', coff::Writable},
    {'x', coff::Executable}, {'D', coff::Discardable}};

constexpr std::pair<std::string_view, obj::RelocationKind> offset_directives[] = {
    {".rva", obj::RelocationKind::ImageRelative32},
    {".secrel32", obj::RelocationKind::SectionRelative32}};

std::string spell_coff_section(const obj::Section& section) {
  uint32_t characteristics = coff::characteristics_of(section);
  // To other assemblers, `r` means that a section is not writable.
  if ((characteristics & coff::Writable) != 0) {
    characteristics &= ~uint32_t{coff::Readable};
  }
  std::string letters;
  for (const auto& [letter, characteristic] : coff_flag_letters) {
    letters.append((characteristics & characteristic) != 0 ? 1 : 0, letter);
  }
  const std::string group =
      section.group.empty() ? "" : ",discard," + quoted_if_needed(section.group);
  return directive_line("section",
                        fmt::format("{},\"{}\"{}", quoted_if_needed(section.name), letters, group));
}

std::string spell_coff_symbol(const obj::Symbol& symbol, std::string_view name) {
  const bool is_local = symbol.binding == Binding::Local;
  std::string text;
  if (symbol.kind == obj::SymbolKind::Function) {
    text =
        directive_line("def", fmt::format("{}; .scl {}; .type {}; .endef", name,
                                          is_local ? static_class : external_class, function_type));
  }
  if (symbol.binding == Binding::Weak) {
    return text + directive_line("weak", name);
  }
  return is_local || !symbol.is_defined() ? text : text + directive_line("globl", name);
}

std::string spell_coff_ending(const obj::Object& /*object*/) {
  return {};
}

}  // namespace

constinit const Dialect coff_dialect{spell_coff_section, spell_coff_symbol, spell_coff_ending,
                                     true};

/// name [, "flags" [, selection , symbol]]
void Assembler::read_coff_section(Cursor& cursor) {
  const std::string_view name = cursor.peek() == '"' ? cursor.symbol_name() : cursor.until(",");
  if (name.empty()) {
    cursor.fail("expected the name of a section");
  }
  const std::string_view usual_flags =
      name.starts_with(".text") ? "x" : (name.starts_with(".rdata") ? "r" : "w");
  const std::string flags = cursor.accept(',') ? cursor.string() : std::string(usual_flags);
  uint32_t characteristics = 0;
  for (const auto& [letter, characteristic] : coff_flag_letters) {
    characteristics |= flags.find(letter) != std::string::npos ? characteristic : 0;
  }
  if ((characteristics & coff::Readable) == 0) {
    characteristics |= coff::Writable;
  }
  obj::Section described = coff::describe_section(name, characteristics);
  if (cursor.accept(',')) {
    if (!cursor.accept("discard") && !cursor.accept("associative")) {
      cursor.fail("expected 'discard' or 'associative'");
    }
    cursor.expect(',');
    described.group = cursor.symbol_name();
  }
  switch_to(declare_section(described));
}

bool Assembler::read_coff_directive(std::string_view name, Cursor& cursor) {
  if (const obj::RelocationKind* kind = find_in(offset_directives, name)) {
    do {
      relocate(*kind, expression(cursor));
      append(0, sizeof(uint32_t));
    } while (cursor.accept(','));
  } else if (name == ".def") {
    // Clang describes `@feat.00`, a symbol of flags that mean nothing on these CPUs.
    described_ = cursor.accept('@') ? obj::SymbolId::None : symbol(cursor.symbol_name());
    cursor.until("");
  } else if (name == ".type") {
    if (constant(cursor) == function_type && described_ != obj::SymbolId::None &&
        object_.symbols[described_].kind != obj::SymbolKind::Section) {
      object_.symbols[described_].kind = obj::SymbolKind::Function;
    }
  } else if (name == ".scl" || name == ".endef" || name == ".seh_endfunclet" ||
             ((name == ".globl" || name == ".set") && cursor.accept("@feat.00"))) {
    cursor.until("");
  } else if (name == ".linkonce") {
    read_link_once(cursor);
  } else if (name == ".seh_proc") {
    cursor.until("");
    open_frame(name);
  } else if (name == ".seh_endproc") {
    close_frame(name);
  } else {
    return false;
  }
  return true;
}

/// GCC's way to make a group, which the end of the section's name then names.
void Assembler::read_link_once(Cursor& cursor) {
  const size_t dollar = section().name.find('$');
  if (dollar == std::string_view::npos) {
    cursor.fail("expected to be in a section that is named as in '.rdata$symbol'");
  }
  section().group = section().name.substr(dollar + 1);
  cursor.until("");
}

}  // namespace kit::assembly
