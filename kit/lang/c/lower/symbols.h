// Gives IR symbols to functions, objects and strings, and emits data.
//
// Nothing has a symbol until emitted code or data refers to it. That first reference is also what
// makes a waiting static or inline function, or a static local, due.
#pragma once

#include <cstdint>
#include <memory>
#include <string_view>
#include <vector>

#include "kit/ir/cg_target.h"
#include "kit/ir/module.h"
#include "kit/lang/c/tree/expression.h"
#include "kit/lang/c/tree/unit.h"

namespace kit::lang::c {

class Symbols {
 public:
  Symbols(Unit& unit, ir::Module& module, ir::DefinitionSink& output);
  ~Symbols();

  ir::SymbolId of(Global& global) {
    return global.symbol != ir::SymbolId::None ? global.symbol : create(global);
  }
  /// The symbol for a direct call, which may be that of a private copy of an inline function.
  ir::SymbolId of_callee(Global& function);
  ir::SymbolId of(const StringExpr& string);
  /// Brings the symbol up to date with the declarations so far.
  void refine(const Global& global);
  std::string_view assembler_name(const Global& global) const;

  /// Emits the object's initial value, or zeros if it has none.
  void define_object(Global& object);
  /// Emits the static locals and literals that have been referred to.
  void define_due_objects();

  /// Functions that are to be lowered. An entry may be one that already has been.
  std::vector<Global*> due_functions;

 private:
  struct Strings;

  ir::SymbolId create(Global& global);
  ir::DataRelocation relocation(const StaticPointer& pointer);

  Unit& unit_;
  ir::Module& module_;
  ir::DefinitionSink& output_;
  std::unique_ptr<Strings> strings_;
  std::vector<Global*> due_objects_;
  std::vector<ir::DataRelocation> relocations_;
};

}  // namespace kit::lang::c
