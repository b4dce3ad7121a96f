// Reads the symbols and relocations of a relocatable object.
#include <algorithm>

#include "kit/obj/wasm/object.h"
#include "kit/obj/wasm/reader.h"
#include "kit/support/id.h"

namespace kit::obj::wasm {

namespace {

struct RelocationRow {
  std::string_view spelling;
  bool has_addend = false;
};

/// Indexed by kind.
constexpr RelocationRow relocation_rows[] = {
    {"R_WASM_FUNCTION_INDEX_LEB"},
    {"R_WASM_TABLE_INDEX_SLEB"},
    {"R_WASM_TABLE_INDEX_I32"},
    {"R_WASM_MEMORY_ADDR_LEB", true},
    {"R_WASM_MEMORY_ADDR_SLEB", true},
    {"R_WASM_MEMORY_ADDR_I32", true},
    {"R_WASM_TYPE_INDEX_LEB"},
    {"R_WASM_GLOBAL_INDEX_LEB"},
    {"R_WASM_FUNCTION_OFFSET_I32", true},
    {"R_WASM_SECTION_OFFSET_I32", true},
    {"R_WASM_TAG_INDEX_LEB"},
    {"R_WASM_MEMORY_ADDR_REL_SLEB", true},
    {"R_WASM_TABLE_INDEX_REL_SLEB"},
    {"R_WASM_GLOBAL_INDEX_I32"},
    {"R_WASM_MEMORY_ADDR_LEB64", true},
    {"R_WASM_MEMORY_ADDR_SLEB64", true},
    {"R_WASM_MEMORY_ADDR_I64", true},
    {"R_WASM_MEMORY_ADDR_REL_SLEB64", true},
    {"R_WASM_TABLE_INDEX_SLEB64"},
    {"R_WASM_TABLE_INDEX_I64"},
    {"R_WASM_TABLE_NUMBER_LEB"},
    {"R_WASM_MEMORY_ADDR_TLS_SLEB", true},
};

/// By `ExternalKind`, and then by index.
using ImportNames = std::array<std::vector<std::string_view>, 4>;

/// The name of an undefined symbol is that of its import.
std::string import_name(const ImportNames& imports, const Symbol& symbol) {
  ExternalKind kind = ExternalKind::Function;
  if (symbol.kind != SymbolKind::Function) {
    kind = symbol.kind == SymbolKind::Global ? ExternalKind::Global : ExternalKind::Table;
  }
  const std::vector<std::string_view>& names = imports[to_index(kind)];
  return symbol.index < names.size() ? std::string(names[symbol.index]) : "";
}

Symbol read_symbol(const Module& module, const ImportNames& imports, Reader& reader) {
  const uint32_t offset = reader.offset();
  Symbol symbol{.kind = static_cast<SymbolKind>(reader.byte()), .flags = reader.u32()};
  const bool is_defined = !symbol.has(SymbolFlag::Undefined);
  if (symbol.kind > SymbolKind::Table) {
    reader.malformed(offset, "unknown kind of symbol");
  }
  if (symbol.kind == SymbolKind::Data) {
    symbol.name = reader.name();
    if (is_defined) {
      symbol.index = reader.u32();
      // Its offset in the segment, and its size.
      reader.u32();
      reader.u32();
    }
    return symbol;
  }
  symbol.index = reader.u32();
  if (symbol.kind != SymbolKind::Section) {
    const bool has_name = is_defined || symbol.has(SymbolFlag::ExplicitName);
    symbol.name = has_name ? reader.name() : import_name(imports, symbol);
  } else if (symbol.index < module.sections.size()) {
    symbol.name = module.sections[symbol.index].name;
  }
  return symbol;
}

Relocation read_relocation(Reader& reader, uint32_t section_offset) {
  const uint32_t offset = reader.offset();
  const uint8_t kind = reader.byte();
  if (kind >= std::size(relocation_rows)) {
    reader.unsupported(offset, "a relocation of kind " + std::to_string(kind));
  }
  return {.kind = static_cast<RelocationKind>(kind),
          .offset = section_offset + reader.u32(),
          .target = reader.u32(),
          .addend = relocation_rows[kind].has_addend ? reader.s32() : 0};
}

}  // namespace

std::vector<Symbol> read_symbols(const Module& module) {
  std::vector<Symbol> symbols;
  const auto linking = std::ranges::find(module.sections, linking_section, &Section::name);
  if (linking == module.sections.end()) {
    return symbols;
  }
  ImportNames imports;
  for (const Import& import : module.imports) {
    imports[to_index(import.kind)].push_back(import.name);
  }
  Reader parts(module, linking->contents);
  if (const uint32_t version = parts.u32(); version != linking_version) {
    parts.unsupported(linking->contents.offset,
                      "version " + std::to_string(version) + " of the linking section");
  }
  while (!parts.at_end()) {
    const auto part = static_cast<LinkingPart>(parts.byte());
    Reader reader(module, parts.take(parts.u32()));
    for (uint32_t count = part == LinkingPart::Symbols ? reader.count() : 0; count > 0; --count) {
      symbols.push_back(read_symbol(module, imports, reader));
    }
  }
  return symbols;
}

std::vector<Relocation> read_relocations(const Module& module) {
  std::vector<Relocation> relocations;
  for (const Section& section : module.sections) {
    if (!section.name.starts_with(relocation_section_prefix)) {
      continue;
    }
    Reader reader(module, section.contents);
    const uint32_t index = reader.u32();
    if (index >= module.sections.size()) {
      reader.malformed(section.contents.offset, "relocations for a section that is not there");
    }
    const Section& target = module.sections[index];
    for (uint32_t count = target.id == SectionId::Custom ? 0 : reader.count(); count > 0; --count) {
      relocations.push_back(read_relocation(reader, target.contents.offset));
    }
  }
  std::ranges::stable_sort(relocations, {}, &Relocation::offset);
  return relocations;
}

std::string_view spelling(RelocationKind kind) {
  return relocation_rows[to_index(kind)].spelling;
}

}  // namespace kit::obj::wasm
