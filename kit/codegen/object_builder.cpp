#include "kit/codegen/object_builder.h"

#include <fmt/core.h>
#include <tsl/robin_map.h>

#include <algorithm>
#include <cstring>

#include "kit/codegen/debug_tables.h"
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

bool holds_no_bytes(SectionKind kind) {
  return kind == SectionKind::Zero || kind == SectionKind::ThreadZero;
}

void grow(obj::Section& section, uint64_t size) {
  if (holds_no_bytes(section.kind)) {
    section.zero_size = size;
  } else if (size < largest_section) {
    section.bytes.resize(size);
  } else {
    fail_unsupported("more than 2 GiB of initialised data");
  }
}

SectionKind kind_of_named_section(std::string_view name, SectionKind otherwise) {
  if (name.starts_with(".init_array")) {
    return SectionKind::Constructors;
  }
  return name.starts_with(".fini_array") ? SectionKind::Destructors : otherwise;
}

}  // namespace

struct ObjectBuilder::Indexes {
  tsl::robin_map<std::string_view, SectionId> sections;
  /// Offsets in `.rodata`, by the constant's bytes.
  tsl::robin_map<std::string_view, int32_t> constants;
  std::unique_ptr<DebugTables> debug_tables;
};

ObjectBuilder::ObjectBuilder(ir::Module& module, const Backend& backend, const Options& options,
                             obj::Object& object)
    : module_(module),
      backend_(backend),
      options_(options),
      object_(object),
      indexes_(new Indexes) {
  object.target = backend.target;
  if (module.debug_info() != nullptr && backend.target->object_format == abi::ObjectFormat::Elf) {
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
    symbols_[id] = object_.symbols.add({.name = object_.arena.copy(module_.symbol(id).name)});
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
  return is_defined &&
         (!options_.position_independent || declared.visibility == ir::Visibility::Hidden);
}

Address ObjectBuilder::address_of(ir::SymbolId id, int32_t displacement) {
  return {.base_kind = is_near(id) ? AddressBase::Symbol : AddressBase::FarSymbol,
          .displacement = displacement,
          .symbol = symbol(id)};
}

TlsModel ObjectBuilder::tls_model(ir::SymbolId id) const {
  if (options_.dynamic_tls || options_.position_independent) {
    return TlsModel::GeneralDynamic;
  }
  return is_near(id) ? TlsModel::LocalExec : TlsModel::InitialExec;
}

Address ObjectBuilder::constant(UInt128 bits, unsigned size) {
  const SectionId pool = section(".rodata", SectionKind::ReadOnly);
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
  const ir::Symbol& declared = module_.symbol(data.symbol);
  if (declared.kind == ir::SymbolKind::ThreadLocal) {
    return is_zero ? section(".tbss", SectionKind::ThreadZero)
                   : section(".tdata", SectionKind::ThreadData);
  }
  const SectionKind kind =
      data.read_only && data.relocations.empty() ? SectionKind::ReadOnly : SectionKind::Data;
  if (!declared.section.empty()) {
    const SectionId named =
        section(declared.section, kind_of_named_section(declared.section, kind));
    SectionKind& present = object_.sections[named].kind;
    if (holds_no_bytes(present) && !is_zero) {
      fail(fmt::format("'{}' is initialised, so it cannot go in section '{}'", declared.name,
                       declared.section));
    }
    present = present == SectionKind::ReadOnly ? kind : present;
    return named;
  }
  if (data.read_only) {
    return section(kind == SectionKind::ReadOnly ? ".rodata" : ".data.rel.ro", kind);
  }
  return is_zero ? section(".bss", SectionKind::Zero) : section(".data", kind);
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
  const SectionId id = section(name.empty() ? ".text" : name, SectionKind::Code);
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
  add_to_function_array(function.symbol, function.constructor_priority, ".init_array",
                        SectionKind::Constructors);
  add_to_function_array(function.symbol, function.destructor_priority, ".fini_array",
                        SectionKind::Destructors);

  obj::Section& unwind = object_.sections[section(".eh_frame", SectionKind::Unwind)];
  if (unwind.bytes.empty()) {
    unwind.alignment = pointer_size;
    debug::write_common_entry(unwind.bytes, backend_.frame_convention);
  }
  const uint64_t field =
      debug::write_function_entry(unwind.bytes, backend_.frame_convention, size, rules);
  unwind.relocations.push_back(
      {field, static_cast<int64_t>(offset), section_symbol(code), RelocationKind::Relative32});
}

void ObjectBuilder::add_to_function_array(ir::SymbolId function, int32_t priority,
                                          std::string_view stem, SectionKind kind) {
  if (priority == ir::no_priority) {
    return;
  }
  const SectionId id = priority == ir::default_priority
                           ? section(stem, kind)
                           : section(fmt::format("{}.{:05}", stem, priority), kind);
  const uint64_t offset = align(id, pointer_size);
  grow(object_.sections[id], offset + pointer_size);
  object_.sections[id].relocations.push_back(
      {offset, 0, symbol(function), RelocationKind::Absolute64});
}

void ObjectBuilder::finish() {
  // An alias may name another alias, so go round until all have settled.
  const auto resolve = [&](std::pair<ir::SymbolId, ir::SymbolId> alias) {
    const obj::Symbol target = object_.symbols[symbols_[alias.second]];
    define(alias.first, target.section, target.value, target.size);
    return target.section != SectionId::None;
  };
  while (std::erase_if(aliases_, resolve) != 0) {
  }
  if (!aliases_.empty()) {
    fail(fmt::format("'{}' is an alias of '{}', which is not defined here",
                     module_.symbol(aliases_[0].first).name,
                     module_.symbol(aliases_[0].second).name));
  }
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
}

}  // namespace kit::codegen
