// Labels, the directives that describe symbols, and the final symbol table.
#include <fmt/core.h>

#include <algorithm>
#include <bit>
#include <utility>

#include "kit/asm/dialect.h"
#include "kit/asm/tables.h"
#include "kit/obj/relocation_table.h"

namespace kit::assembly {

using obj::Binding;
using obj::SectionId;
using obj::SymbolId;
using obj::SymbolKind;

namespace {

constexpr std::pair<std::string_view, Binding> bindings[] = {{".globl", Binding::Global},
                                                             {".global", Binding::Global},
                                                             {".weak", Binding::Weak},
                                                             {".local", Binding::Local}};
constexpr std::pair<std::string_view, obj::Visibility> visibilities[] = {
    {".hidden", obj::Visibility::Hidden},
    {".internal", obj::Visibility::Hidden},
    {".protected", obj::Visibility::Protected}};
constexpr std::pair<std::string_view, SymbolKind> kinds[] = {
    {"function", SymbolKind::Function},
    {"object", SymbolKind::Data},
    {"tls_object", SymbolKind::ThreadLocal},
    {"notype", SymbolKind::Unknown},
    {"gnu_indirect_function", SymbolKind::IndirectFunction}};

constexpr uint64_t usual_common_alignment = 16;

}  // namespace

SymbolId Assembler::symbol(std::string_view name) {
  if (const auto found = tables_->symbols.find(name); found != tables_->symbols.end()) {
    return found->second;
  }
  if (const auto found = tables_->sections.find(name);
      found != tables_->sections.end() && name.starts_with('.')) {
    return section_symbol(found->second);
  }
  const SymbolId id =
      object_.symbols.add({.name = object_.arena.copy(name), .binding = Binding::Local});
  states_.add({});
  tables_->symbols.emplace(object_.symbols[id].name, id);
  return id;
}

SymbolId Assembler::section_symbol(SectionId id) {
  section_symbols_.resize(object_.sections.limit());
  if (section_symbols_[id] == SymbolId::None) {
    section_symbols_[id] = object_.symbols.add(
        {.kind = SymbolKind::Section, .binding = Binding::Local, .section = id});
    states_.add({.previous_section = id});
  }
  return section_symbols_[id];
}

/// Offset 0 is the latest definition of the number, and 1 the next.
SymbolId Assembler::numbered_label(std::string_view number, int instance_offset) {
  return symbol(fmt::format(".L{}#{}", number, tables_->numbered_labels[number] + instance_offset));
}

bool Assembler::read_label(Cursor& cursor) {
  Cursor after = cursor;
  const std::string_view name = after.peek() == '"' ? after.symbol_name() : after.word();
  if (name.empty() || !after.accept(':')) {
    return false;
  }
  const bool is_number = name.find_first_not_of("0123456789") == std::string_view::npos;
  if (is_number) {
    // Each makes a new symbol, and one statement may have any number of them.
    repeated_statements_.spend(is_repeating() ? 1 : 0);
    ++tables_->numbered_labels[name];
  }
  const SymbolId id = is_number ? numbered_label(name, 0) : symbol(name);
  if (states_[id].defined_in == pass_ || object_.symbols[id].kind == SymbolKind::Section) {
    cursor.fail(fmt::format("'{}' is already defined", name));
  }
  define(id, section_, offset());
  cursor = after;
  return true;
}

/// With no section, the value is absolute.
void Assembler::define(SymbolId id, SectionId where, uint64_t value) {
  obj::Symbol& row = object_.symbols[id];
  if (row.kind == SymbolKind::Section) {
    fail("a section's name cannot be redefined");
  }
  row.section = where;
  row.value = value;
  row.absolute = where == SectionId::None;
  row.common = false;
  states_[id].defined_in = pass_;
}

void Assembler::assign(SymbolId id, Cursor& cursor) {
  Cursor start = cursor;
  const Value value = expression(cursor);
  const obj::Symbol target = object_.symbols[value.symbol];
  if (value.subtracted != SymbolId::None) {
    start.fail("expected a number, or a place that this file defines");
  }
  if (!value.is_constant() && target.section == SectionId::None) {
    start.fail(
        fmt::format("'{}' has no value: this file does not place it, it depends on itself, or too "
                    "long a chain of later definitions leads to it",
                    target.name));
  }
  define(id, target.section, target.value + static_cast<uint64_t>(value.constant));
  if (object_.symbols[id].kind == SymbolKind::Unknown && target.kind != SymbolKind::Section) {
    object_.symbols[id].kind = target.kind;
    object_.symbols[id].size = target.size;
  }
}

bool Assembler::have_symbols_settled() {
  bool settled = true;
  for (const SymbolId id : object_.symbols.ids()) {
    const obj::Symbol& row = object_.symbols[id];
    settled &= std::exchange(states_[id].previous_section, row.section) == row.section;
    settled &= std::exchange(states_[id].previous_value, row.value) == row.value;
    settled &= std::exchange(states_[id].was_absolute, row.absolute) == row.absolute;
  }
  return settled;
}

SymbolId Assembler::read_symbol(Cursor& cursor) {
  const SymbolId id = symbol(cursor.symbol_name());
  if (object_.symbols[id].kind == SymbolKind::Section) {
    cursor.fail("expected a symbol, not a section");
  }
  return id;
}

/// A weak symbol stays so.
SymbolId Assembler::read_bound_symbol(Cursor& cursor, Binding binding) {
  const SymbolId id = read_symbol(cursor);
  Binding& present = object_.symbols[id].binding;
  present = present == Binding::Weak ? present : binding;
  states_[id].has_binding = true;
  return id;
}

/// symbol , size [, alignment]
void Assembler::read_common(Cursor& cursor, SectionId home) {
  const SymbolId id = symbol(cursor.symbol_name());
  cursor.expect(',');
  const auto size = static_cast<uint64_t>(constant(cursor));
  uint64_t alignment = std::bit_floor(std::clamp<uint64_t>(size, 1, usual_common_alignment));
  if (cursor.accept(',')) {
    alignment = constant(cursor);
    // MinGW's `.lcomm` is the odd one out.
    if (dialect_of(*object_.target).common_alignment_is_logarithm &&
        (home == SectionId::None || object_format() != abi::ObjectFormat::Coff)) {
      alignment = uint64_t{1} << std::min<uint64_t>(alignment, UINT32_WIDTH);
    }
  }
  if (!std::has_single_bit(alignment) || alignment > INT32_MAX) {
    cursor.fail("the alignment is not a power of two below 2^31");
  }
  if (home == SectionId::None && states_[id].has_binding &&
      object_.symbols[id].binding == Binding::Local) {
    home = usual_section(format_.sections.zeros);
  }
  if (home != SectionId::None) {
    const SectionId resumed = std::exchange(section_, home);
    section().alignment = std::max(section().alignment, static_cast<uint32_t>(alignment));
    fill(align_up(offset(), alignment) - offset(), 0);
    define(id, section_, offset());
    fill(size, 0);
    section_ = resumed;
  } else {
    define(id, SectionId::None, alignment);
    object_.symbols[id].absolute = false;
    object_.symbols[id].common = true;
    object_.symbols[id].binding = Binding::Global;
  }
  object_.symbols[id].kind = SymbolKind::Data;
  object_.symbols[id].size = size;
}

bool Assembler::read_symbol_directive(std::string_view name, Cursor& cursor) {
  const Binding* binding = find_in(bindings, name);
  const obj::Visibility* visibility = find_in(visibilities, name);
  if (binding != nullptr || visibility != nullptr) {
    do {
      const SymbolId id =
          binding != nullptr ? read_bound_symbol(cursor, *binding) : read_symbol(cursor);
      obj::Symbol& row = object_.symbols[id];
      row.visibility = visibility != nullptr ? *visibility : row.visibility;
    } while (cursor.accept(','));
  } else if (name == ".comm" || name == ".lcomm") {
    read_common(cursor, name == ".lcomm" ? usual_section(format_.sections.zeros) : SectionId::None);
  } else if (name == ".set" || name == ".equ") {
    const SymbolId id = read_symbol(cursor);
    cursor.expect(',');
    assign(id, cursor);
  } else if (name == ".size") {
    const SymbolId id = read_symbol(cursor);
    cursor.expect(',');
    const auto size = static_cast<uint64_t>(constant(cursor));
    object_.symbols[id].size = size;
  } else if (name == ".type") {
    const SymbolId id = read_symbol(cursor);
    cursor.accept(',');
    const SymbolKind* kind =
        cursor.accept('@') || cursor.accept('%') ? find_in(kinds, cursor.word()) : nullptr;
    if (kind == nullptr) {
      cursor.fail("expected a type such as @function or @object");
    }
    object_.symbols[id].kind = *kind;
  } else {
    return false;
  }
  return true;
}

/// Drops the temporary symbols, turning relocations against them into ones against their sections.
void Assembler::finish_symbols() {
  const obj::RelocationTable& table = obj::relocation_table(object_.target->architecture);
  for (const SectionId id : object_.sections.ids()) {
    section_symbol(id);
  }
  IdVector<SymbolId, obj::Symbol> kept;
  IdVector<SymbolId, SymbolId> new_ids(object_.symbols.limit(), SymbolId::None);
  const auto keep = [&](SymbolId id) {
    if (new_ids[id] == SymbolId::None) {
      obj::Symbol row = object_.symbols[id];
      const obj::SectionKind home = object_.sections[row.section].kind;
      if (row.kind != SymbolKind::Section &&
          (home == obj::SectionKind::ThreadData || home == obj::SectionKind::ThreadZero)) {
        row.kind = SymbolKind::ThreadLocal;
      }
      row.binding =
          !row.is_defined() && row.binding == Binding::Local ? Binding::Global : row.binding;
      new_ids[id] = kept.add(row);
    }
    return new_ids[id];
  };
  for (const SymbolId id : object_.symbols.ids()) {
    const obj::Symbol& row = object_.symbols[id];
    const bool is_named =
        row.is_defined() && row.kind != SymbolKind::Section && !format_.is_temporary(row.name);
    if (is_named || row.binding == Binding::Global) {
      keep(id);
    }
  }
  for (const SectionId id : object_.sections.ids()) {
    for (obj::Relocation& relocation : object_.sections[id].relocations) {
      const obj::Symbol& row = object_.symbols[relocation.symbol];
      const obj::Operand operand = table[relocation.kind].operand;
      if (relocation.offset + table[relocation.kind].field.size > object_.sections[id].size()) {
        fail(fmt::format("section '{}' ends before the instruction that refers to '{}'",
                         object_.sections[id].name, row.name));
      }
      // In a mergeable section, the symbol says which entry an address belongs to.
      const bool is_plain = (operand == obj::Operand::Symbol || operand == obj::Operand::Callee) &&
                            !object_.sections[row.section].flags.has(obj::SectionFlag::Mergeable);
      if (is_plain && format_.is_temporary(row.name) && row.binding == Binding::Local &&
          row.section != SectionId::None) {
        relocation.addend =
            static_cast<int64_t>(row.value + static_cast<uint64_t>(relocation.addend));
        relocation.symbol = section_symbols_[row.section];
      }
      relocation.symbol = keep(relocation.symbol);
      if (obj::is_thread_local(operand) && !kept[relocation.symbol].is_defined()) {
        kept[relocation.symbol].kind = SymbolKind::ThreadLocal;
      }
    }
  }
  object_.symbols = std::move(kept);
}

}  // namespace kit::assembly
