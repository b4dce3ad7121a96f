#include "kit/codegen/object_builder.h"

#include <fmt/core.h>
#include <tsl/robin_map.h>

#include <algorithm>
#include <cstring>
#include <utility>

#include "kit/abi/symbol_names.h"
#include "kit/codegen/debug_tables.h"
#include "kit/codegen/unwind_tables.h"
#include "kit/support/diagnostic.h"

namespace kit::codegen {

using obj::RelocationKind;
using obj::SectionId;
using obj::SectionKind;

namespace {

// Indexed by the IR's enums.
constexpr obj::SymbolKind symbol_kinds[] = {obj::SymbolKind::Function, obj::SymbolKind::Data,
                                            obj::SymbolKind::ThreadLocal};
constexpr obj::Binding bindings[] = {obj::Binding::Global, obj::Binding::Local, obj::Binding::Weak,
                                     obj::Binding::Global};
constexpr obj::Visibility visibilities[] = {obj::Visibility::Default, obj::Visibility::Hidden,
                                            obj::Visibility::Protected};

constexpr uint32_t pointer_size = 8;
/// Code reaches data with 32-bit offsets.
constexpr uint64_t largest_section = uint64_t{1} << 31;
/// More than an address space holds, and little enough that adding an object cannot wrap.
constexpr uint64_t largest_zero_section = uint64_t{1} << 47;

void grow(obj::Section& section, uint64_t size) {
  if (section.is_zero_filled()) {
    if (size > largest_zero_section) {
      fail_unsupported("more than 128 TiB of zeroed data");
    }
    section.zero_size = size;
  } else if (size < largest_section) {
    section.bytes.resize(size);
  } else {
    fail_unsupported("more than 2 GiB of initialised data");
  }
}

SectionKind kind_of_named_section(const obj::Format& format, std::string_view name,
                                  SectionKind otherwise) {
  for (const obj::UsualSection& array :
       {format.sections.constructors, format.sections.destructors}) {
    if (name.starts_with(array.name)) {
      return array.kind;
    }
  }
  return otherwise;
}

SectionId usual_section(ObjectBuilder& objects, obj::UsualSection obj::UsualSections::* which) {
  const obj::UsualSection& usual = obj::format_of(*objects.backend().target).sections.*which;
  return objects.section(usual.name, usual.kind);
}

struct ArrayEntry {
  obj::UsualSection array;
  int32_t priority;
  obj::SymbolId function;
};

/// Fills the sections of constructors and destructors.
void add_function_arrays(ObjectBuilder& objects, std::vector<ArrayEntry>& entries) {
  const obj::PriorityStyle style = obj::format_of(*objects.backend().target).priorities;
  const bool descends = style == obj::PriorityStyle::Descending;
  std::ranges::stable_sort(entries, {}, &ArrayEntry::priority);
  if (descends) {
    std::ranges::reverse(entries);
  }
  for (const auto& [array, priority, function] : entries) {
    const std::string name =
        priority == ir::default_priority || style == obj::PriorityStyle::None
            ? std::string(array.name)
            : fmt::format("{}.{:05}", array.name,
                          descends ? ir::default_priority - priority : priority);
    const SectionId id = objects.section(name, array.kind);
    const uint64_t offset = objects.align(id, pointer_size);
    obj::Section& section = objects.object().sections[id];
    grow(section, offset + pointer_size);
    section.relocations.push_back({offset, 0, function, RelocationKind::Absolute64});
  }
}

}  // namespace

struct ObjectBuilder::Indexes {
  tsl::robin_map<std::string_view, SectionId> sections;
  /// Offsets among the constants, by the constant's bytes.
  tsl::robin_map<std::string_view, int32_t> constants;
  std::unique_ptr<DebugTables> debug_tables;
  std::vector<ArrayEntry> array_entries;
};

ObjectBuilder::ObjectBuilder(ir::Module& module, const Backend& backend, const Options& options,
                             obj::Object& object)
    : module_(module),
      backend_(backend),
      options_(options),
      object_(object),
      indexes_(new Indexes) {
  object.target = backend.target;
  if (module.debug_info() != nullptr) {
    indexes_->debug_tables = std::make_unique<DebugTables>(*this);
    debug_tables_ = indexes_->debug_tables.get();
  }
}

ObjectBuilder::~ObjectBuilder() = default;

obj::SymbolId ObjectBuilder::symbol(ir::SymbolId id) {
  if (!symbols_.contains(id)) {
    symbols_.resize(module_.symbols().limit());
  }
  if (symbols_[id] == obj::SymbolId::None) {
    const std::string_view name = module_.symbol(id).name;
    symbols_[id] = object_.symbols.add(
        {.name = backend_.target->symbol_prefix.empty()
                     ? object_.arena.copy(name)
                     : object_.arena.copy(abi::object_name(*backend_.target, name))});
  }
  return symbols_[id];
}

obj::SymbolId ObjectBuilder::runtime_symbol(std::string_view name) {
  return symbol(module_.intern_symbol(name, ir::SymbolKind::Function));
}

bool ObjectBuilder::is_near(ir::SymbolId id) const {
  const ir::Symbol& declared = module_.symbol(id);
  if (declared.linkage == ir::Linkage::Internal) {
    return true;
  }
  const bool is_defined =
      symbols_.contains(id) && object_.symbols[symbols_[id]].section != SectionId::None;
  if (backend_.target->object_format != abi::ObjectFormat::Elf) {
    // Another image can replace only a weak definition.
    return is_defined && declared.linkage != ir::Linkage::Weak;
  }
  return is_defined &&
         (!options_.position_independent || declared.visibility == ir::Visibility::Hidden);
}

Address ObjectBuilder::address_of(ir::SymbolId id, int32_t displacement) {
  return {.base_kind = is_near(id) ? AddressBase::Symbol : AddressBase::FarSymbol,
          .displacement = displacement,
          .symbol = symbol(id)};
}

TlsModel ObjectBuilder::tls_model(ir::SymbolId id) const {
  if (const abi::ObjectFormat format = backend_.target->object_format;
      format != abi::ObjectFormat::Elf) {
    return format == abi::ObjectFormat::MachO ? TlsModel::Thunk : TlsModel::Indexed;
  }
  if (options_.dynamic_tls || options_.position_independent) {
    return TlsModel::GeneralDynamic;
  }
  return is_near(id) ? TlsModel::LocalExec : TlsModel::InitialExec;
}

Address ObjectBuilder::constant(UInt128 bits, unsigned size) {
  const SectionId pool = usual_section(*this, &obj::UsualSections::constants);
  const std::string_view bytes(reinterpret_cast<const char*>(&bits), size);
  auto found = indexes_->constants.find(bytes);
  if (found == indexes_->constants.end()) {
    const auto offset = static_cast<int32_t>(align(pool, size));
    std::vector<uint8_t>& contents = object_.sections[pool].bytes;
    contents.insert(contents.end(), bytes.begin(), bytes.end());
    found = indexes_->constants.emplace(object_.arena.copy(bytes), offset).first;
  }
  return {.base_kind = AddressBase::Symbol,
          .displacement = found->second,
          .symbol = section_symbol(pool)};
}

SectionId ObjectBuilder::section(std::string_view name, SectionKind kind) {
  if (const auto found = indexes_->sections.find(name); found != indexes_->sections.end()) {
    return found->second;
  }
  const SectionId id = object_.sections.add({.name = object_.arena.copy(name), .kind = kind});
  indexes_->sections.emplace(object_.sections[id].name, id);
  return id;
}

obj::SymbolId ObjectBuilder::section_symbol(SectionId id) {
  section_symbols_.resize(object_.sections.limit());
  if (section_symbols_[id] == obj::SymbolId::None) {
    section_symbols_[id] = object_.symbols.add(
        {.kind = obj::SymbolKind::Section, .binding = obj::Binding::Local, .section = id});
  }
  return section_symbols_[id];
}

uint64_t ObjectBuilder::align(SectionId id, uint32_t alignment) {
  obj::Section& padded = object_.sections[id];
  padded.alignment = std::max(padded.alignment, alignment);
  grow(padded, align_up(padded.size(), alignment));
  return padded.size();
}

void ObjectBuilder::define(ir::SymbolId id, SectionId where, uint64_t offset, uint64_t size) {
  obj::Symbol& defined = object_.symbols[symbol(id)];
  if (defined.is_defined()) {
    fail(fmt::format("'{}' is defined both by the program and by its assembly", defined.name));
  }
  defined.section = where;
  defined.value = offset;
  defined.size = size;
}

SectionId ObjectBuilder::data_section(const ir::DataDefinition& data, bool is_zero) {
  using Usual = obj::UsualSections;
  const ir::Symbol& declared = module_.symbol(data.symbol);
  if (declared.kind == ir::SymbolKind::ThreadLocal) {
    return usual_section(*this, is_zero ? &Usual::thread_zeros : &Usual::thread_data);
  }
  const SectionKind kind =
      data.read_only && data.relocations.empty() ? SectionKind::ReadOnly : SectionKind::Data;
  if (!declared.section.empty()) {
    const SectionId named =
        section(declared.section,
                kind_of_named_section(obj::format_of(*backend_.target), declared.section, kind));
    SectionKind& present = object_.sections[named].kind;
    if (object_.sections[named].is_zero_filled() && !is_zero) {
      fail(fmt::format("'{}' is initialised, so it cannot go in section '{}'", declared.name,
                       declared.section));
    }
    present = present == SectionKind::ReadOnly ? kind : present;
    return named;
  }
  if (data.read_only) {
    return usual_section(
        *this, kind == SectionKind::ReadOnly ? &Usual::constants : &Usual::relocated_constants);
  }
  return usual_section(*this, is_zero ? &Usual::zeros : &Usual::data);
}

void ObjectBuilder::define_data(const ir::DataDefinition& data, const PlacedLabels& labels) {
  if (module_.symbol(data.symbol).linkage == ir::Linkage::Common) {
    define(data.symbol, SectionId::None, data.alignment, data.size);
    object_.symbols[symbol(data.symbol)].common = true;
    return;
  }
  const bool is_zero = data.relocations.empty() &&
                       std::ranges::all_of(data.bytes, [](uint8_t byte) { return byte == 0; });
  const SectionId id = data_section(data, is_zero);
  const uint64_t offset = align(id, data.alignment);
  define(data.symbol, id, offset, data.size);
  obj::Section& contents = object_.sections[id];
  grow(contents, offset + data.size);
  if (is_zero) {
    return;
  }
  std::ranges::copy(data.bytes, contents.bytes.data() + offset);
  for (const ir::DataRelocation& pointer : data.relocations) {
    obj::Relocation relocation{.offset = offset + pointer.offset,
                               .addend = pointer.addend,
                               .kind = RelocationKind::Absolute64};
    if (pointer.label == ir::LabelId::None) {
      relocation.symbol = symbol(pointer.symbol);
    } else {
      relocation.symbol = section_symbol(labels.section);
      relocation.addend += static_cast<int64_t>(labels.offsets[to_index(pointer.label)]);
    }
    std::memset(&contents.bytes[relocation.offset], 0, pointer_size);
    contents.relocations.push_back(relocation);
  }
}

void ObjectBuilder::define_alias(ir::SymbolId alias, ir::SymbolId target) {
  symbol(alias);
  symbol(target);
  aliases_.emplace_back(alias, target);
}

SectionId ObjectBuilder::code_section(ir::SymbolId function) {
  const std::string_view name = module_.symbol(function).section;
  const SectionId id = name.empty() ? usual_section(*this, &obj::UsualSections::code)
                                    : section(name, SectionKind::Code);
  if (object_.sections[id].kind != SectionKind::Code) {
    fail(fmt::format("section '{}' holds data, so function '{}' cannot go in it", name,
                     module_.symbol(function).name));
  }
  return id;
}

void ObjectBuilder::define_function(const ir::FunctionDescriptor& function, SectionId code,
                                    uint64_t offset, uint32_t size,
                                    std::span<const debug::FrameRule> rules) {
  define(function.symbol, code, offset, size);
  const obj::UsualSections& usual = obj::format_of(*backend_.target).sections;
  for (const auto& [array, priority] :
       {std::pair(&usual.constructors, function.constructor_priority),
        std::pair(&usual.destructors, function.destructor_priority)}) {
    if (priority != ir::no_priority) {
      indexes_->array_entries.push_back({*array, priority, symbol(function.symbol)});
    }
  }
  const UnwindTables tables{
      object_, backend_,
      [this](obj::UsualSection table) { return section(table.name, table.kind); },
      [this](SectionId id) { return section_symbol(id); }};
  tables.add(code, offset, size, rules);
}

/// An alias may name another, so each chain is followed to its end and then defined backwards.
void ObjectBuilder::place_aliases() {
  if (aliases_.empty()) {
    return;
  }
  IdVector<ir::SymbolId, ir::SymbolId> targets(symbols_.limit(), ir::SymbolId::None);
  for (const auto& [alias, target] : aliases_) {
    targets[alias] = target;
  }
  std::vector<std::pair<ir::SymbolId, ir::SymbolId>> chain;
  for (const auto& first : aliases_) {
    for (ir::SymbolId link = first.first; targets[link] != ir::SymbolId::None;) {
      chain.emplace_back(link, targets[link]);
      link = std::exchange(targets[link], ir::SymbolId::None);
    }
    for (; !chain.empty(); chain.pop_back()) {
      const auto [alias, target] = chain.back();
      const obj::Symbol home = object_.symbols[symbols_[target]];
      if (home.section == SectionId::None) {
        fail(fmt::format("'{}' is an alias of '{}', which is not defined here",
                         module_.symbol(alias).name, module_.symbol(target).name));
      }
      define(alias, home.section, home.value, home.size);
    }
  }
}

void ObjectBuilder::finish() {
  place_aliases();
  add_function_arrays(*this, indexes_->array_entries);
  obj::DllSymbols dll_symbols;
  for (const ir::SymbolId id : symbols_.ids()) {
    if (symbols_[id] != obj::SymbolId::None) {
      const ir::Symbol& declared = module_.symbol(id);
      obj::Symbol& row = object_.symbols[symbols_[id]];
      const bool is_defined = row.section != SectionId::None || row.common;
      if (is_defined || declared.kind == ir::SymbolKind::ThreadLocal) {
        row.kind = symbol_kinds[to_index(declared.kind)];
      }
      // An internal symbol that is never defined is left to the linker to report by name.
      if (is_defined || declared.linkage != ir::Linkage::Internal) {
        row.binding = bindings[to_index(declared.linkage)];
      }
      row.visibility = visibilities[to_index(declared.visibility)];
      // An imported function is known by its stub, as it is in a static initialiser.
      if (declared.dll_storage == ir::DllStorage::Export) {
        dll_symbols.exported.push_back(symbols_[id]);
      } else if (declared.dll_storage == ir::DllStorage::Import &&
                 declared.kind == ir::SymbolKind::Data) {
        dll_symbols.imported.push_back(symbols_[id]);
      }
    }
  }
  for (const auto& [id, assembled] : assembled_symbols_) {
    object_.symbols[id].kind = assembled.kind;
    object_.symbols[id].binding = assembled.binding;
    object_.symbols[id].visibility = assembled.visibility;
  }
  if (debug_tables_ != nullptr) {
    debug_tables_->finish(symbols_);
  }
  if (const auto complete = obj::format_of(*backend_.target).complete) {
    complete(object_, dll_symbols);
  }
}

}  // namespace kit::codegen
