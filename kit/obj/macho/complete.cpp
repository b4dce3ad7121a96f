// What generated code lacks to be a Mach-O object.
#include <string>

#include "kit/obj/bytes.h"
#include "kit/obj/macho/records.h"
#include "kit/obj/relocation_table.h"

namespace kit::obj::macho {

namespace {

constexpr uint64_t word = 8;
constexpr std::string_view initial_value_suffix = "$tlv$init";

SectionId descriptor_section(Object& object) {
  for (const SectionId id : object.sections.ids()) {
    if (object.sections[id].name == thread_variables_name) {
      return id;
    }
  }
  return object.sections.add({.name = thread_variables_name, .alignment = word});
}

/// A thread-local's own name goes to its descriptor: the function that finds it, a word for the
/// system, and the address of its initial value.
void add_thread_descriptors(Object& object) {
  SymbolId bootstrap = SymbolId::None;
  SectionId home = SectionId::None;
  for (const SymbolId id : object.symbols.ids()) {
    const Symbol variable = object.symbols[id];
    const SectionKind kind = object.sections[variable.section].kind;
    if ((kind != SectionKind::ThreadData && kind != SectionKind::ThreadZero) ||
        variable.kind != SymbolKind::ThreadLocal || variable.name.ends_with(initial_value_suffix)) {
      continue;
    }
    if (home == SectionId::None) {
      home = descriptor_section(object);
      bootstrap = object.symbols.add({.name = "__tlv_bootstrap"});
    }
    const std::string name = std::string(variable.name).append(initial_value_suffix);
    const SymbolId initial_value = object.symbols.add({.name = object.arena.copy(name),
                                                       .kind = SymbolKind::ThreadLocal,
                                                       .binding = Binding::Local,
                                                       .section = variable.section,
                                                       .value = variable.value,
                                                       .size = variable.size});
    Section& descriptors = object.sections[home];
    const uint64_t offset = descriptors.bytes.size();
    descriptors.bytes.resize(offset + 3 * word);
    descriptors.relocations.push_back({offset, 0, bootstrap, RelocationKind::Absolute64});
    descriptors.relocations.push_back(
        {offset + 2 * word, 0, initial_value, RelocationKind::Absolute64});
    object.symbols[id].section = home;
    object.symbols[id].value = offset;
    object.symbols[id].size = 3 * word;
  }
}

/// The linker does not join DWARF's sections, so an offset into one of them is already final.
void adapt_debug_section(Object& object, Section& section) {
  const std::string name = "__" + std::string(section.name.substr(1));
  section.name = object.arena.copy("__DWARF," + name.substr(0, name_size));
  const RelocationTable& table = relocation_table(object.target->architecture);
  std::vector<Relocation> kept;
  for (Relocation relocation : section.relocations) {
    const Symbol& symbol = object.symbols[relocation.symbol];
    if (relocation.kind == RelocationKind::Absolute32 &&
        object.sections[symbol.section].kind == SectionKind::Metadata) {
      store(&section.bytes[relocation.offset],
            static_cast<uint32_t>(symbol.value + relocation.addend));
      continue;
    }
    if (is_thread_local(table[relocation.kind].operand)) {
      relocation.kind = table[relocation.kind].field.size == word ? RelocationKind::Absolute64
                                                                  : RelocationKind::Absolute32;
    }
    kept.push_back(relocation);
  }
  section.relocations = std::move(kept);
}

}  // namespace

void complete(Object& object, const DllSymbols& /*dll_symbols*/) {
  add_thread_descriptors(object);
  for (const SectionId id : object.sections.ids()) {
    Section& section = object.sections[id];
    if (section.kind == SectionKind::Metadata && section.name.starts_with(".debug_")) {
      adapt_debug_section(object, section);
    }
    // The attribute `section` may go on to give a type and attributes.
    const size_t rest = section.name.find(',', section.name.find(',') + 1);
    if (section.name.find("no_dead_strip", rest) != std::string_view::npos) {
      section.flags |= SectionFlag::Retained;
    }
    section.name = section.name.substr(0, rest);
    // Its distances count from a symbol, which another assembler would not make up.
    if (section.name == format.sections.call_frames.name) {
      object.symbols.add({.name = "ltmp.frames", .binding = Binding::Local, .section = id});
    }
  }
}

}  // namespace kit::obj::macho
