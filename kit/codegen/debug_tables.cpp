#include "kit/codegen/debug_tables.h"

#include <utility>

namespace kit::codegen {

using debug::Home;

void DebugTables::place_locals(ir::SymbolId function,
                               const std::function<int32_t(ir::LocalId)>& offset_of) {
  const ir::DebugInfo& info = *objects_.module().debug_info();
  has_placed_locals_ = true;
  const auto source = info.functions.find(function);
  if (source == info.functions.end()) {
    return;
  }
  code_.homes.resize(info.variables.limit());
  for (const ir::VariableId id : source->second.locals) {
    const ir::SourceVariable& variable = info.variables[id];
    const ir::LocalId holder = variable.room != ir::LocalId::None ? variable.room : variable.local;
    code_.homes[id] = {Home::Kind::Frame, offset_of(holder)};
  }
}

void DebugTables::add_function(const ir::FunctionDescriptor& function, obj::SectionId section,
                               uint64_t start, uint32_t size,
                               std::span<const debug::LineRow> marks) {
  debug::FunctionCode code{.symbol = function.symbol,
                           .location = function.location,
                           .section = static_cast<debug::Anchor>(objects_.section_symbol(section)),
                           .start = start,
                           .size = size,
                           .rows = {{0, function.location}},
                           .prologue_size = marks.empty() ? 0 : marks[0].offset,
                           .is_unoptimized = std::exchange(has_placed_locals_, false)};
  for (const debug::LineRow& mark : marks) {
    if (mark.location.line == 0) {
      continue;
    }
    if (code.rows.back().offset == mark.offset) {
      code.rows.pop_back();
    }
    if (code.rows.empty() || code.rows.back().location != mark.location) {
      code.rows.push_back(mark);
    }
  }
  // Code that is still at the function's own location belongs with the prologue.
  if (code.rows[0].location == function.location) {
    code.prologue_size = code.rows[code.rows.size() > 1 ? 1 : 0].offset;
  }
  if (size != 0) {
    code_.functions.push_back(std::move(code));
  }
}

void DebugTables::place_static_variables(const IdVector<ir::SymbolId, obj::SymbolId>& symbols) {
  const ir::DebugInfo& info = *objects_.module().debug_info();
  code_.homes.resize(info.variables.limit());
  for (const ir::VariableId id : info.variables.ids()) {
    const ir::SourceVariable& variable = info.variables[id];
    if (!symbols.contains(variable.symbol)) {
      continue;
    }
    const obj::Symbol& symbol = objects_.object().symbols[symbols[variable.symbol]];
    if (symbol.is_defined() && symbol.kind != obj::SymbolKind::ThreadLocal) {
      code_.homes[id] = {.kind = Home::Kind::Static,
                         .symbol = static_cast<debug::Anchor>(symbols[variable.symbol])};
    } else if (symbol.is_defined() && symbol.name == variable.name) {
      code_.homes[id] = {Home::Kind::ThreadLocal};
    }
  }
}

void DebugTables::finish(const IdVector<ir::SymbolId, obj::SymbolId>& symbols) {
  place_static_variables(symbols);
  debug::Dwarf dwarf = debug::write_dwarf(objects_.module(), code_);
  std::array<obj::SectionId, debug::dwarf_section_names.size()> ids{};
  for (size_t index = 0; index < ids.size(); ++index) {
    ids[index] = objects_.section(debug::dwarf_section_names[index], obj::SectionKind::Metadata);
  }
  for (size_t index = 0; index < ids.size(); ++index) {
    std::vector<obj::Relocation> relocations;
    for (const debug::Reference& reference : dwarf[index].references) {
      const bool is_address = reference.symbol != debug::Anchor::None;
      relocations.push_back(
          {reference.offset, static_cast<int64_t>(reference.addend),
           is_address ? static_cast<obj::SymbolId>(reference.symbol)
                      : objects_.section_symbol(ids[to_index(reference.section)]),
           is_address ? obj::RelocationKind::Absolute64 : obj::RelocationKind::Absolute32});
    }
    obj::Section& section = objects_.object().sections[ids[index]];
    section.bytes = std::move(dwarf[index].bytes);
    section.relocations = std::move(relocations);
  }
}

}  // namespace kit::codegen
