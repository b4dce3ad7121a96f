// The verifier of one function: it runs the code on types until no block's entry changes.
//
// Where paths meet, each stack slot gets the join of their types. A local has one type throughout,
// which is declared or else is that of its first store.
#pragma once

#include <map>
#include <set>
#include <tuple>
#include <vector>

#include "kit/stackvm/check/program.h"

namespace kit::stackvm {

class Verifier {
 public:
  Verifier(Program& program, Function& function);
  void verify();

 private:
  struct State {
    StackId stack = StackId::None;
    StackId type_stack = StackId::None;
    TryId enclosing_try = TryId::None;
  };

  struct Variable {
    /// The step whose store gave it its type.
    const Step* first_store = nullptr;
    Step* placeholder_store = nullptr;
    /// The blocks to look at again if its type widens, by their first steps.
    std::set<uint32_t> readers;
  };

  // verifier.cpp: the stacks and the flow of control.
  StackId pushed(StackId stack, TypeId type);
  void push(TypeId type);
  TypeId peek(int64_t depth) const;
  TypeId pop();
  /// Pops a subtype of `wanted`, and gives its type.
  TypeId pop(TypeId wanted);
  void push_type(TypeId type);
  /// Deepest first.
  TypeList pop_types(size_t count);
  [[noreturn]] void fail_type(TypeId found, std::string_view wanted) const;

  void check_block(uint32_t first);
  void check_control();
  void enter_try();
  StackId merged(StackId known, StackId arriving, bool must_be_equal);
  void flow_to_step(uint32_t index);
  void flow_to_block(int64_t block) { flow_to_step(function_.step_of_block[block]); }
  void finish();

  // verify_values.cpp
  void check_value_step();
  void check_arithmetic(const OpcodeInfo& row);
  void check_store(TypeId value, TypeId variable);
  void load_local();
  void store_local();
  TypeId receiver_class(TypeId receiver) const;
  TypeId pop_field_type(const OpcodeInfo& row);
  TypeId pop_class_type(uint32_t number);
  void check_call(const Function& callee, const TypeList& type_arguments, TypeId receiver);
  void check_virtual_call();

  // verify_types.cpp
  void check_type_step();
  TypeId description_of(TypeId type);
  void push_description();
  /// Pops the operands of a checked cast, and gives the object's type and the target.
  std::pair<TypeId, TypeId> pop_cast();
  bool follows_from(TypeId target, TypeId source);

  Program& program_;
  Types& types_;
  Function& function_;
  std::vector<Variable> variables_;
  std::map<std::tuple<uint32_t, uint32_t, TryId>, TryId> tries_;
  /// The first steps of the blocks that have changed. The earliest goes first.
  std::set<uint32_t> pending_;
  uint32_t deepest_stack_ = 0;
  uint32_t deepest_try_ = 0;
  bool calls_bytecode_ = false;

  uint32_t block_start_ = 0;
  Step* step_ = nullptr;
  State state_;
};

}  // namespace kit::stackvm
