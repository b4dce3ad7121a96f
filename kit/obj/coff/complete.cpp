// What generated code lacks to be a COFF object.
#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "kit/obj/coff/records.h"
#include "kit/obj/relocation_table.h"

namespace kit::obj::coff {

namespace {

constexpr uint32_t word = 8;

/// Each use of a GOT entry, and the same use of any other word.
constexpr std::pair<RelocationKind, RelocationKind> direct_kinds[] = {
    {RelocationKind::X64GotLoad32, RelocationKind::Relative32},
    {RelocationKind::Aa64GotPage21, RelocationKind::Aa64Page21},
    {RelocationKind::Aa64GotLow12, RelocationKind::Aa64Access64Low12}};

/// As MinGW's compilers do: the linker keeps one of each name, and the runtime library mends it if
/// the symbol turns out to be in a DLL.
SymbolId add_pointer(Object& object, SymbolId target) {
  const std::string_view name =
      object.arena.copy(fmt::format(".refptr.{}", object.symbols[target].name));
  const bool is_shared = object.symbols[target].binding != Binding::Local;
  const SectionId section =
      object.sections.add({.name = object.arena.copy(fmt::format(".rdata${}", name)),
                           .kind = SectionKind::ReadOnly,
                           .alignment = word,
                           .bytes = std::vector<uint8_t>(word),
                           .relocations = {{0, 0, target, RelocationKind::Absolute64}},
                           .group = is_shared ? name : ""});
  return object.symbols.add(
      {.name = name, .binding = is_shared ? Binding::Global : Binding::Local, .section = section});
}

/// There is no GOT. A DLL's symbol has its entry in the import table, and any other gets a word.
void replace_got(Object& object, std::span<const SymbolId> imported) {
  IdVector<SymbolId, SymbolId> pointers(object.symbols.limit(), SymbolId::None);
  const auto pointer_to = [&](SymbolId target) {
    const Symbol& symbol = object.symbols[target];
    if (symbol.is_defined() || std::ranges::count(imported, target) == 0) {
      return add_pointer(object, target);
    }
    return object.symbols.add({.name = object.arena.copy(fmt::format("__imp_{}", symbol.name))});
  };
  for (const SectionId id : object.sections.ids()) {
    // Adding a section moves the others.
    std::vector<Relocation> relocations = std::move(object.sections[id].relocations);
    for (Relocation& relocation : relocations) {
      for (const auto& [through_got, direct] : direct_kinds) {
        if (relocation.kind == through_got) {
          SymbolId& pointer = pointers[relocation.symbol];
          pointer = pointer != SymbolId::None ? pointer : pointer_to(relocation.symbol);
          relocation.symbol = pointer;
          relocation.kind = direct;
        }
      }
    }
    object.sections[id].relocations = std::move(relocations);
  }
}

void add_exports(Object& object, std::span<const SymbolId> exported) {
  std::string options;
  for (const SymbolId id : exported) {
    const Symbol& symbol = object.symbols[id];
    if (symbol.is_defined() && symbol.binding != Binding::Local) {
      options += fmt::format(" -export:\"{}\"{}", symbol.name,
                             symbol.kind == SymbolKind::Function ? "" : ",data");
    }
  }
  if (!options.empty()) {
    Section directives = describe_section(".drectve", ForLinker | Removed);
    directives.bytes.assign(options.begin(), options.end());
    object.sections.add(std::move(directives));
  }
}

/// DWARF's offsets count from the start of a section, which is not at address 0 here.
void adapt_debug_section(const Object& object, Section& section) {
  const RelocationTable& table = relocation_table(object.target->architecture);
  for (Relocation& relocation : section.relocations) {
    const SectionKind home = object.sections[object.symbols[relocation.symbol].section].kind;
    if ((relocation.kind == RelocationKind::Absolute32 && home == SectionKind::Metadata) ||
        is_thread_local(table[relocation.kind].operand)) {
      relocation.kind = RelocationKind::SectionRelative32;
    }
  }
}

}  // namespace

void complete(Object& object, const DllSymbols& dll_symbols) {
  replace_got(object, dll_symbols.imported);
  add_exports(object, dll_symbols.exported);
  for (const SectionId id : object.sections.ids()) {
    if (object.sections[id].kind == SectionKind::Metadata) {
      adapt_debug_section(object, object.sections[id]);
    }
  }
}

}  // namespace kit::obj::coff
