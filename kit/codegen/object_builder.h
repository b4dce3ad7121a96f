// Puts a module's symbols, data and finished functions into an object's sections.
#pragma once

#include <cstdint>
#include <span>
#include <string_view>
#include <vector>

#include "kit/codegen/code_generator.h"
#include "kit/codegen/native_target.h"

namespace kit::codegen {

class DebugTables;

/// Where a function's labels ended up, for the data that points at them.
struct PlacedLabels {
  obj::SectionId section = obj::SectionId::None;
  /// Indexed by label.
  std::span<const uint64_t> offsets;
};

/// Object symbols appear in order of first mention, and nothing depends on the module's ids or on
/// what it says later. So the same calls give the same bytes, whether direct or replayed.
class ObjectBuilder {
 public:
  ObjectBuilder(ir::Module& module, const Backend& backend, const Options& options,
                obj::Object& object);
  ObjectBuilder(const ObjectBuilder&) = delete;
  ObjectBuilder& operator=(const ObjectBuilder&) = delete;
  ~ObjectBuilder();

  ir::Module& module() { return module_; }
  const Backend& backend() const { return backend_; }
  obj::Object& object() { return object_; }
  /// Null unless the module has debug information.
  DebugTables* debug_tables() { return debug_tables_; }

  obj::SymbolId symbol(ir::SymbolId id);
  /// A function that generated code needs, such as `__tls_get_addr`.
  obj::SymbolId runtime_symbol(std::string_view name);
  /// An address with a `Symbol` or `FarSymbol` base.
  Address address_of(ir::SymbolId id, int32_t displacement);
  TlsModel tls_model(ir::SymbolId id) const;
  /// Read-only bytes, shared with any equal constant. `size` is 4, 8 or 16.
  Address constant(UInt128 bits, unsigned size);

  obj::SectionId section(std::string_view name, obj::SectionKind kind);
  obj::SymbolId section_symbol(obj::SectionId id);
  /// Pads a section with zeros, and returns its new size.
  uint64_t align(obj::SectionId id, uint32_t alignment);

  /// `labels` is needed only if the data refers to any.
  void define_data(const ir::DataDefinition& data, const PlacedLabels& labels = {});
  void define_alias(ir::SymbolId alias, ir::SymbolId target);
  obj::SectionId code_section(ir::SymbolId function);
  /// Records code that is already in its section, with its unwind rules.
  void define_function(const ir::FunctionDescriptor& function, obj::SectionId code, uint64_t offset,
                       uint32_t size, std::span<const debug::FrameRule> rules);
  /// Adds an assembled object's sections to those of the same names, and matches its symbols to
  /// the module's. Symbols in the section `left_out` are left for the caller to place.
  using Merged = IdVector<obj::SymbolId, obj::SymbolId>;
  Merged merge(const obj::Object& fragment, obj::SectionId left_out = obj::SectionId::None);
  void finish();

 private:
  struct Indexes;

  /// Whether the symbol is sure to be in this image.
  bool is_near(ir::SymbolId id) const;
  obj::SymbolId adopt_symbol(const obj::Symbol& assembled);
  void define(ir::SymbolId id, obj::SectionId where, uint64_t offset, uint64_t size);
  obj::SectionId data_section(const ir::DataDefinition& data, bool is_zero);
  void place_aliases();

  ir::Module& module_;
  const Backend& backend_;
  Options options_;
  obj::Object& object_;
  IdVector<ir::SymbolId, obj::SymbolId> symbols_;
  IdVector<obj::SectionId, obj::SymbolId> section_symbols_;
  std::vector<std::pair<ir::SymbolId, ir::SymbolId>> aliases_;
  /// What assembly defined, and said of it. That outranks the module's declaration.
  std::vector<std::pair<obj::SymbolId, obj::Symbol>> assembled_symbols_;
  std::unique_ptr<Indexes> indexes_;
  /// Held by `indexes_`.
  DebugTables* debug_tables_ = nullptr;
};

}  // namespace kit::codegen
