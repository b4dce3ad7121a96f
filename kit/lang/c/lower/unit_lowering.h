// Decides which of a unit's definitions are emitted, and when.
#pragma once

#include "kit/lang/c/lower/function_lowering.h"
#include "kit/lang/c/lower/symbols.h"

namespace kit::lang::c {

class UnitLowering {
 public:
  UnitLowering(Unit& unit, ir::Module& module, ir::CgTarget& output);

  /// Takes what the latest external declaration defined, and its tree.
  void take_definitions();
  /// Emits what only the whole unit decides. It may report errors, and does not finish the output.
  void finish();

 private:
  static bool is_due(const Global& function);
  void lower_due_functions();
  void define_aliases();
  void define_tentative(Global& object);

  Unit& unit_;
  ir::Module& module_;
  ir::CgTarget& output_;
  Symbols symbols_;
  FunctionLowering functions_;
};

}  // namespace kit::lang::c
