// The symbols and calling conventions that the functions of a translated program share.
#pragma once

#include <optional>
#include <vector>

#include "kit/cg/builder.h"
#include "kit/stackvm/check/program.h"

namespace kit::stackvm {

/// After its own parameters a function takes the end of the root stack, if it may collect, and then
/// the number of stack slots that are left, if it calls. A method takes both, whatever it does.
struct FunctionPlan {
  ir::SymbolId symbol = ir::SymbolId::None;
  ir::SignatureId signature = ir::SignatureId::None;
  bool may_collect = false;
  bool may_throw = true;
  bool takes_roots = false;
  bool takes_free_slots = false;
};

struct ModulePlan {
  ir::SymbolId state = ir::SymbolId::None;
  ir::SymbolId constants = ir::SymbolId::None;
  /// The exception that is on its way to a handler in some caller, or null.
  ir::SymbolId thrown = ir::SymbolId::None;
  /// For each class, the address of its table of methods.
  ir::SymbolId method_tables = ir::SymbolId::None;
  ir::SymbolId allocate = ir::SymbolId::None;
  ir::SymbolId remember = ir::SymbolId::None;
  ir::SignatureId native_signature = ir::SignatureId::None;
  /// Their addresses. One that is no reference has a symbol to itself, which nothing can alias.
  std::vector<ir::Operand> globals;
  std::vector<FunctionPlan> functions;
};

/// Booleans, units and labels are `I32`.
ir::Type ir_type_of(Kind kind);
/// A value of the type with these bits.
ir::Operand constant_of(cg::Builder& builder, ir::Type type, Word bits);
/// These convert between a value and the word that the runtime has for it.
ir::Operand to_word(cg::Builder& builder, ir::Operand value);
ir::Operand from_word(cg::Builder& builder, ir::Type type, ir::Operand word);

/// The function that a call is certain to reach.
std::optional<uint32_t> known_callee(const Program& program, const Step& step);

/// Returns whether the function may throw.
bool translate_function(const Program& program, const ModulePlan& plan, uint32_t number,
                        cg::Builder& builder);

}  // namespace kit::stackvm
