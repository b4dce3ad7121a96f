// Translates one function. An operand from `top` or `slot` is a variable, and may be used freely.
#pragma once

#include <map>
#include <optional>
#include <span>
#include <vector>

#include "kit/stackvm/translate/module_plan.h"

namespace kit::stackvm {

class FunctionTranslator {
 public:
  FunctionTranslator(const Program& program, const ModulePlan& plan, uint32_t number,
                     cg::Builder& builder);
  /// Returns whether the function may throw.
  bool translate();

 private:
  using Operand = ir::Operand;
  using Condition = ir::Condition;

  /// Where an exception comes from: the machine, or else the global that callees set.
  using Thrown = std::optional<StandardClass>;

  // function_translator.cpp: slots, values and control.
  void begin();
  ir::Type type_of(TypeId type) const { return ir_type_of(types_.kind_of(type)); }
  Operand stack_slot(uint32_t index, ir::Type type);
  const StackEntry& entry(int64_t depth) const;
  Operand top(int64_t depth = 0);
  /// Above what the step keeps of the stack.
  void push(Operand value, uint32_t above = 0);
  Operand constant_object(uint32_t place);
  ir::LabelId label_of_step(uint32_t index);
  ir::LabelId label_of_block(int64_t block);
  void translate_step();
  void translate_control();
  void mark_cold();

  // function_translator.cpp: exceptions.
  ir::LabelId throw_label(Thrown thrown);
  void throw_if_equal(Operand value, Word bits, StandardClass exception);
  void deliver(TryId enclosing_try, Operand exception);
  void leave_by_exception();
  void place_throw_labels();

  // arithmetic.cpp
  void translate_binary(const OpcodeInfo& row);
  void translate_unary(const OpcodeInfo& row);

  // objects.cpp
  Operand non_null_object(int64_t depth);
  Operand class_of(Operand object);
  void push_checked(Operand value, bool may_be_uninitialized);
  void load_field();
  void store_field();
  void allocate();
  void branch_unless_cast_passes(ir::LabelId failed);
  Operand root_slot(uint16_t slot);
  /// Gives the end of the root stack.
  Operand save_roots();
  void restore_roots();
  Operand call_runtime(ir::SymbolId symbol, Operand first, Operand second, bool may_collect);
  void call_native(Native native);
  void call();

  const Program& program_;
  const Types& types_;
  const ModulePlan& module_;
  const Function& function_;
  const FunctionPlan& plan_;
  cg::Builder& builder_;

  std::vector<Operand> variables_;
  std::map<std::pair<uint32_t, ir::Type>, Operand> stack_slots_;
  Operand roots_;
  Operand free_slots_;
  std::vector<ir::LabelId> labels_;
  std::map<std::pair<TryId, Thrown>, ir::LabelId> throw_labels_;
  bool may_throw_ = false;
  const Step* step_ = nullptr;
};

}  // namespace kit::stackvm
