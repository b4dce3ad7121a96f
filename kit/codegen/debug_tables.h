// Gathers where functions, lines and variables end up, and adds DWARF for them to the object.
#pragma once

#include <cstdint>
#include <functional>
#include <span>

#include "kit/codegen/object_builder.h"
#include "kit/debug/dwarf.h"

namespace kit::codegen {

class DebugTables {
 public:
  /// The builder's module has debug information.
  explicit DebugTables(ObjectBuilder& objects) : objects_(objects) {}

  /// For unoptimized code, before `add_function`. `offset_of` gives a local's place in the frame,
  /// from the canonical frame address.
  void place_locals(ir::SymbolId function, const std::function<int32_t(ir::LocalId)>& offset_of);
  /// `marks` are in order, and the first is where the prologue ends. One may have no code, or no
  /// location.
  void add_function(const ir::FunctionDescriptor& function, obj::SectionId section, uint64_t start,
                    uint32_t size, std::span<const debug::LineRow> marks);
  /// `symbols` has the object's symbol for each of the module's that it mentions.
  void finish(const IdVector<ir::SymbolId, obj::SymbolId>& symbols);

 private:
  void place_static_variables(const IdVector<ir::SymbolId, obj::SymbolId>& symbols);

  ObjectBuilder& objects_;
  debug::CodeMap code_;
  bool has_placed_locals_ = false;
};

}  // namespace kit::codegen
