// Fills in a module's `ir::DebugInfo` from what the parser and lowering tell it. It only watches,
// so a program means the same with and without `-g`.
#pragma once

#include <memory>
#include <span>
#include <vector>

#include "kit/ir/debug_info.h"
#include "kit/lang/c/check/declarer.h"
#include "kit/lang/c/tree/record_layout.h"

namespace kit::lang::c {

class Describer {
 public:
  /// Makes itself the unit's describer.
  Describer(Unit& unit, ir::DebugInfo& info);
  Describer(const Describer&) = delete;
  Describer& operator=(const Describer&) = delete;
  ~Describer();

  // For the parser.
  void note_declarator(const Declaration& declaration, const Scopes& scopes);
  void note_members(Type record, std::span<const MemberDeclaration> members, Place place);
  void note_enumerators(Type enumeration, std::span<Enumerator* const> enumerators, Place place);
  /// The innermost scope is about to close. `end` is the first token that is not its code.
  void note_scope(const Scopes& scopes, Place begin, Place end);
  /// The same, for a function's outermost scope.
  void note_body(const Scopes& scopes, const FunctionBody& body);

  // For lowering.
  /// The automatic variables that a body declares. Each needs its id before `describe_function`.
  std::vector<Local*> locals_of(const FunctionBody& body) const;
  void describe_function(const Global& function, const FunctionBody& body);
  /// Describes the variables of file scope, and completes the types.
  void finish();

 private:
  struct State;

  ir::VariableId describe_variable(const Entity& entity, ir::SourceFunction* function);

  Unit& unit_;
  ir::DebugInfo& info_;
  std::unique_ptr<State> state_;
};

}  // namespace kit::lang::c
