// The symbols, types and data of the object that a tape becomes.
#pragma once

#include <cstdint>
#include <vector>

#include "kit/abi/call_layout.h"
#include "kit/ir/tape.h"
#include "kit/obj/wasm/object.h"

namespace kit::arch::wasm {

/// The type in which Wasm holds a value of a register type.
obj::wasm::ValueType value_type(ir::Type type);
/// The register type of a part of an argument or a result.
ir::Type type_of(const abi::Part& part);

class Linkage {
 public:
  /// The tape is legal, and its functions become those of `object` in the same order.
  Linkage(const ir::Tape& tape, const abi::Target& target, obj::wasm::Object& object);

  const ir::Module& module() const { return module_; }
  const abi::CallLayout& layout(ir::SignatureId signature) { return layouts_[signature]; }
  const obj::wasm::FunctionType& type(uint32_t index) const { return object_.types[index]; }
  uint32_t type_index(ir::SignatureId signature);
  /// The type of a function that is called with `signature`. It is that of its definition, or for
  /// an undefined one that of its first call.
  uint32_t type_of_callee(ir::SymbolId callee, ir::SignatureId signature);

  /// The index of its symbol in the object.
  uint32_t symbol(ir::SymbolId id);
  uint32_t stack_pointer();
  bool is_function(ir::SymbolId id) const {
    return module_.symbol(id).kind == ir::SymbolKind::Function;
  }

  /// `tokens` has what stands for the address of each label of the function that it belongs to.
  void define_data(const ir::DataDefinition& data, const IdVector<ir::LabelId, uint32_t>& tokens);
  void define_alias(ir::Alias alias);

 private:
  static constexpr uint32_t none = UINT32_MAX;

  struct Entry {
    uint32_t symbol = none;
    uint32_t function_type = none;
    /// What it is an alias of, or `None`.
    ir::SymbolId original = ir::SymbolId::None;
  };

  uint32_t intern(const obj::wasm::FunctionType& type);
  /// Follows aliases.
  ir::SymbolId definition_of(ir::SymbolId id) const;
  void define(ir::SymbolId id, uint32_t index);

  const ir::Module& module_;
  obj::wasm::Object& object_;
  abi::CallLayoutCache layouts_;
  IdVector<ir::SymbolId, Entry> entries_;
  IdVector<ir::SignatureId, uint32_t> type_indices_;
  uint32_t stack_pointer_ = none;
};

}  // namespace kit::arch::wasm
