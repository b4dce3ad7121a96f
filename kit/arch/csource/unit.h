// What the functions of a translation unit share: the names and declarations of its symbols.
#pragma once

#include <string>
#include <vector>

#include "kit/arch/csource/prelude.h"
#include "kit/arch/csource/spelling.h"
#include "kit/ir/tape.h"

namespace kit::arch::csource {

inline constexpr std::string_view filler_name = "kit_filler";

class Unit {
 public:
  Unit(const ir::Tape& recorded, const abi::Target& machine);

  const ir::Tape& tape;
  const ir::Module& module;
  const abi::Target& target;
  Prelude prelude;

  const Identifiers& identifiers() const { return identifiers_; }
  bool uses_alloca() const { return uses_alloca_; }

  /// C needs a named parameter before `...`. If the tape defines a function that has none, every
  /// such signature gets one, and the function is `static` so that no other file can call it.
  bool needs_filler(const ir::Signature& signature) const;
  /// Whether it is `static` in C.
  bool is_internal(ir::SymbolId id) const;
  /// The symbol's name in C. It will be declared.
  std::string name(ir::SymbolId id);
  /// A constant expression, which is a pointer to an object even for a function.
  std::string address(ir::SymbolId id, int64_t offset = 0);
  /// What to put before the arguments of a direct call.
  std::string callee(ir::SymbolId id, const ir::Instruction& call);
  /// Narrow integers that are extended with their sign are signed.
  std::string parameter_type(ir::Parameter parameter);
  /// `result declarator(parameters)`. The parameters have names if any are given.
  std::string function_type(const ir::Signature& signature, const std::string& declarator,
                            std::span<const std::string> parameter_names = {});

  /// Everything between the prelude and the functions. It comes last, as it depends on them.
  std::string declarations();
  /// C's `main`, if the tape has one. The tape's own may have a type that C does not allow.
  std::string main_function();

 private:
  struct Entry {
    std::string name;
    const ir::Function* function = nullptr;
    const ir::DataDefinition* data = nullptr;
    ir::SymbolId original = ir::SymbolId::None;
    /// The row by which the prelude declares it.
    const Helper* library = nullptr;
    /// That of its definition, or else of its first call.
    ir::SignatureId signature = ir::SignatureId::None;
    bool returns_twice = false;
    bool is_used = false;

    bool is_defined() const {
      return function != nullptr || data != nullptr || original != ir::SymbolId::None;
    }
  };

  // unit.cpp
  void choose_names();
  /// Follows aliases.
  ir::SymbolId definition_of(ir::SymbolId id) const;
  bool matches(const ir::Signature& call, const Entry& entry);
  /// Each word has a blank after it.
  std::string storage_class(ir::SymbolId id, bool defines) const;
  /// What follows the declarator.
  std::string attributes(ir::SymbolId id, std::vector<std::string> more = {}) const;
  std::string function_declaration(ir::SymbolId id);

  // data.cpp
  std::string data_declaration(ir::SymbolId id);
  std::string data_definition(const ir::DataDefinition& data);
  std::string data_declarator(const ir::DataDefinition& data) const;
  std::string record_of(const ir::DataDefinition& data) const;

  Identifiers identifiers_;
  IdVector<ir::SymbolId, Entry> entries_;
  std::vector<const ir::DataDefinition*> all_data_;
  bool uses_alloca_ = false;
  bool has_fillers_ = false;
};

}  // namespace kit::arch::csource
