// Apple's directives for sections and symbols.
#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "kit/asm/dialect.h"
#include "kit/asm/tables.h"
#include "kit/obj/macho/format.h"

namespace kit::assembly {

namespace macho = obj::macho;
using obj::Binding;

namespace {

constexpr std::pair<std::string_view, uint32_t> section_types[] = {
    {"regular", macho::Regular},
    {"zerofill", macho::ZeroFill},
    {"cstring_literals", macho::StringLiterals},
    {"4byte_literals", macho::Literals4},
    {"8byte_literals", macho::Literals8},
    {"16byte_literals", macho::Literals16},
    {"mod_init_funcs", macho::InitFunctions},
    {"mod_term_funcs", macho::TermFunctions},
    {"coalesced", macho::Coalesced},
    {"thread_local_regular", macho::ThreadRegular},
    {"thread_local_zerofill", macho::ThreadZeroFill},
    {"thread_local_variables", macho::ThreadVariables}};

constexpr std::pair<std::string_view, uint32_t> section_attributes[] = {
    {"pure_instructions", macho::PureInstructions},
    {"no_toc", macho::NoTableOfContents},
    {"strip_static_syms", macho::StripStaticSymbols},
    {"no_dead_strip", macho::NoDeadStrip},
    {"live_support", macho::LiveSupport},
    {"debug", macho::Debug}};

/// Directives that stand for a `.section` with these operands.
constexpr std::pair<std::string_view, std::string_view> shorthands[] = {
    {".const", "__TEXT,__const"},
    {".const_data", "__DATA,__const"},
    {".cstring", "__TEXT,__cstring,cstring_literals"},
    {".literal4", "__TEXT,__literal4,4byte_literals"},
    {".literal8", "__TEXT,__literal8,8byte_literals"},
    {".literal16", "__TEXT,__literal16,16byte_literals"},
    {".mod_init_func", "__DATA,__mod_init_func,mod_init_funcs"},
    {".mod_term_func", "__DATA,__mod_term_func,mod_term_funcs"},
    {".tdata", "__DATA,__thread_data,thread_local_regular"},
    {".tlv", "__DATA,__thread_vars,thread_local_variables"}};

/// Hints for the linker and for tools, without which a program means the same.
constexpr std::string_view ignored_macho_directives[] = {
    ".build_version", ".macosx_version_min", ".subsections_via_symbols", ".loh",
    ".data_region",   ".end_data_region",    ".no_dead_strip",           ".alt_entry"};

std::string spell_macho_section(const obj::Section& section) {
  const uint32_t flags = macho::flags_of(section);
  std::string text(section.name);
  for (const auto& [word, type] : section_types) {
    text.append(type == static_cast<uint8_t>(flags) ? fmt::format(",{}", word) : "");
  }
  char separator = ',';
  for (const auto& [word, attribute] : section_attributes) {
    if ((flags & attribute) != 0) {
      text.append(1, std::exchange(separator, '+')).append(word);
    }
  }
  return directive_line("section", text);
}

std::string spell_macho_symbol(const obj::Symbol& symbol, std::string_view name) {
  if (symbol.binding == Binding::Local) {
    return {};
  }
  if (!symbol.is_defined()) {
    return symbol.binding == Binding::Weak ? directive_line("weak_reference", name) : "";
  }
  return directive_line(symbol.visibility == obj::Visibility::Hidden ? "private_extern" : "globl",
                        name) +
         (symbol.binding == Binding::Weak ? directive_line("weak_definition", name) : "");
}

std::string spell_macho_ending(const obj::Object& /*object*/) {
  return directive_line("build_version", "macos, 11, 0");
}

/// segment , section
std::string read_section_name(Cursor& cursor) {
  const std::string_view segment = cursor.until(",");
  cursor.expect(',');
  return fmt::format("{},{}", segment, cursor.until(","));
}

template <size_t size>
uint32_t read_flag(Cursor& cursor, const std::pair<std::string_view, uint32_t> (&table)[size]) {
  Cursor start = cursor;
  const uint32_t* flag = find_in(table, cursor.word());
  if (flag == nullptr) {
    start.fail("this is no type or attribute of a section that kit knows");
  }
  return *flag;
}

}  // namespace

constinit const Dialect macho_dialect{spell_macho_section, spell_macho_symbol, spell_macho_ending,
                                      true};

/// segment , section [, type [, attribute {+ attribute}]]
void Assembler::read_macho_section(Cursor& cursor) {
  const std::string name = read_section_name(cursor);
  uint32_t flags = cursor.accept(',') ? read_flag(cursor, section_types) : 0;
  for (char separator = ','; cursor.accept(separator); separator = '+') {
    flags |= read_flag(cursor, section_attributes);
  }
  switch_to(declare_section(macho::describe_section(name, flags)));
}

bool Assembler::read_macho_directive(std::string_view name, Cursor& cursor) {
  if (const std::string_view* operands = find_in(shorthands, name)) {
    Cursor implied(*operands);
    read_macho_section(implied);
  } else if (name == ".zerofill") {
    const obj::SectionId home =
        declare_section(macho::describe_section(read_section_name(cursor), macho::ZeroFill));
    if (cursor.accept(',')) {
      read_common(cursor, home);
    }
  } else if (name == ".tbss") {
    read_common(cursor, usual_section(format_.sections.thread_zeros));
  } else if (name == ".private_extern") {
    obj::Symbol& row = object_.symbols[read_bound_symbol(cursor, Binding::Global)];
    row.visibility = obj::Visibility::Hidden;
  } else if (name == ".weak_definition" || name == ".weak_def_can_be_hidden" ||
             name == ".weak_reference") {
    read_bound_symbol(cursor, Binding::Weak);
  } else if (std::ranges::count(ignored_macho_directives, name) != 0) {
    cursor.until("");
  } else {
    return false;
  }
  return true;
}

}  // namespace kit::assembly
