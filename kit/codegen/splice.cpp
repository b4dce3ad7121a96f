// Taking in an object that was assembled apart: file-scope assembly, or an inline block.
#include <fmt/core.h>

#include "kit/abi/symbol_names.h"
#include "kit/codegen/emitter.h"
#include "kit/obj/formats.h"
#include "kit/support/diagnostic.h"

namespace kit::codegen {

using obj::SectionId;

namespace {

/// The assembler's first section, where its text begins.
constexpr SectionId initial_section{1};

}  // namespace

obj::SymbolId ObjectBuilder::adopt_symbol(const obj::Symbol& assembled) {
  const obj::Format& format = obj::format_of(*backend_.target);
  if (assembled.kind == obj::SymbolKind::Section || format.is_temporary(assembled.name)) {
    const std::string name =
        fmt::format("{}assembled{}", format.temporary_prefix, object_.symbols.limit());
    return object_.symbols.add({.name = object_.arena.copy(name), .binding = obj::Binding::Local});
  }
  const bool is_thread_local = assembled.kind == obj::SymbolKind::ThreadLocal;
  const ir::SymbolId declared =
      module_.intern_symbol(abi::ir_name(*backend_.target, assembled.name),
                            is_thread_local ? ir::SymbolKind::ThreadLocal : ir::SymbolKind::Data);
  const obj::SymbolId id = symbol(declared);
  obj::Symbol& row = object_.symbols[id];
  if (assembled.is_defined()) {
    if (row.is_defined()) {
      fail(fmt::format("assembly defines '{}' a second time", assembled.name));
    }
    assembled_symbols_.push_back({id, assembled});
  }
  return id;
}

ObjectBuilder::Merged ObjectBuilder::merge(const obj::Object& fragment, SectionId left_out) {
  IdVector<SectionId, std::pair<SectionId, uint64_t>> homes(fragment.sections.limit(), {});
  for (const SectionId id : fragment.sections.ids()) {
    const obj::Section& part = fragment.sections[id];
    if (id == left_out) {
      continue;
    }
    const SectionId home = section(part.name, part.kind);
    if (object_.sections[home].kind != part.kind) {
      fail(fmt::format("assembly gives section '{}' other flags than it has", part.name));
    }
    homes[id] = {home, align(home, part.alignment)};
    obj::Section& whole = object_.sections[home];
    whole.bytes.insert(whole.bytes.end(), part.bytes.begin(), part.bytes.end());
    whole.zero_size += part.zero_size;
    if (backend_.target->object_format == abi::ObjectFormat::Coff && !part.group.empty()) {
      whole.group = object_.arena.copy(part.group);
    }
  }
  Merged symbols(fragment.symbols.limit(), obj::SymbolId::None);
  for (const obj::SymbolId id : fragment.symbols.ids()) {
    const obj::Symbol& assembled = fragment.symbols[id];
    symbols[id] = adopt_symbol(assembled);
    if (assembled.is_defined()) {
      obj::Symbol& row = object_.symbols[symbols[id]];
      row.section = homes[assembled.section].first;
      row.value = homes[assembled.section].second + assembled.value;
      row.size = assembled.size;
      row.common = assembled.common;
      row.absolute = assembled.absolute;
    }
  }
  for (const SectionId id : fragment.sections.ids()) {
    for (obj::Relocation relocation : fragment.sections[id].relocations) {
      relocation.offset += homes[id].second;
      relocation.symbol = symbols[relocation.symbol];
      if (id != left_out) {
        object_.sections[homes[id].first].relocations.push_back(relocation);
      }
    }
  }
  return symbols;
}

void Emitter::splice(const obj::Object& fragment) {
  const ObjectBuilder::Merged symbols = objects_.merge(fragment, initial_section);
  for (const obj::SymbolId id : fragment.symbols.ids()) {
    if (fragment.symbols[id].section == initial_section) {
      Position position = here();
      position.offset += static_cast<uint32_t>(fragment.symbols[id].value);
      symbols_.push_back({position, symbols[id]});
    }
  }
  const obj::Section& code = fragment.sections[initial_section];
  for (const obj::Relocation& relocation : code.relocations) {
    relocate(relocation.kind, symbols[relocation.symbol], relocation.addend,
             static_cast<uint32_t>(relocation.offset));
  }
  commit(std::copy(code.bytes.begin(), code.bytes.end(), reserve(code.bytes.size())));
}

}  // namespace kit::codegen
