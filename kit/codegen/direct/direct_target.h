// The -O0 code generator: each core instruction becomes `NativeTarget` calls at once.
//
// An instruction first gathers its sources, which locks their registers; then `retire`s the locals
// at their last use; then picks a register for its result.
#pragma once

#include <memory>
#include <vector>

#include "kit/codegen/calls.h"
#include "kit/codegen/direct/register_cache.h"
#include "kit/codegen/emitter.h"

namespace kit::codegen {

class DirectTarget final : public ir::CgTarget {
 public:
  DirectTarget(ir::Module& module, const Backend& backend, const Options& options,
               obj::Object& object);

  void define_data(const ir::DataDefinition& data) override;
  void define_alias(ir::SymbolId alias, ir::SymbolId target) override {
    objects_.define_alias(alias, target);
  }
  void file_scope_assembly(std::string_view text) override;
  void finish() override { objects_.finish(); }
  void begin_function(const ir::FunctionDescriptor& function,
                      std::span<const ir::LocalDescriptor> parameters) override;
  ir::LocalId add_local(const ir::LocalDescriptor& local) override {
    return cache_.add_local(local);
  }
  ir::LabelId add_label() override { return labels_.add(emitter_.new_label()); }
  void emit(const ir::Instruction& instruction) override;
  void end_function() override;

 private:
  using Instruction = ir::Instruction;
  using Operand = ir::Operand;

  // operands.cpp
  Label label_of(Operand operand) const { return labels_[operand.label_id()]; }
  Register in_register(Operand value);
  Source register_source(Operand value) {
    return Source::in(in_register(value), machine_type(value.type()));
  }
  /// Wherever the value is now.
  Source anywhere(Operand value);
  /// A form that `op` accepts as its last source.
  Source last_source(ir::Op op, Operand value);
  Address any_address(Operand address);
  Address legal_address(Operand address, ir::Type type);
  Address block_address(Operand address);
  Register pointer_to(const Address& address);
  Comparison comparison(ir::Condition condition, Operand left, Operand right);
  void retire(const Instruction& instruction);
  /// Retires the instruction's sources, and has `emit_into` compute its result in a register.
  template <typename Emit>
  void produce(const Instruction& instruction, Register preferred, RegisterSet clobbers,
               Emit emit_into) {
    const ir::LocalId local = instruction.operands[0].local_id();
    retire(instruction);
    cache_.kill(local);
    if (!clobbers.empty()) {
      cache_.evict(clobbers);
    }
    const Register result = cache_.choose_result(local, preferred);
    emit_into(result);
    cache_.assign(local, result);
  }
  void produce_move(const Instruction& instruction, const Source& source);

  // values.cpp
  void emit_value_op(const Instruction& instruction);
  void emit_unary(const Instruction& instruction);
  void emit_binary(const Instruction& instruction);
  void emit_extended_float(const Instruction& instruction);
  void emit_copy(const Instruction& instruction);
  void emit_memory_op(const Instruction& instruction);
  void emit_stack_op(const Instruction& instruction);
  void emit_atomic(const Instruction& instruction);

  // control.cpp
  void emit_branch(const Instruction& instruction);
  Comparison compare_extended_floats(const Instruction& branch);
  void emit_switch(const Instruction& instruction);
  void emit_call(const Instruction& instruction);
  void emit_assembly(const Instruction& instruction);
  /// Nothing runs from here to the next label.
  void end_block();

  ir::Module& module_;
  const Backend& backend_;
  ObjectBuilder objects_;
  Emitter emitter_;
  std::unique_ptr<NativeTarget> target_;
  Frame frame_;
  CallSequences calls_;
  RegisterCache cache_;
  /// Has no symbol between functions.
  ir::FunctionDescriptor function_;
  /// Data that came inside the function. It waits for the end, which is where a tape puts it, so
  /// that replay gives the same object.
  std::vector<ir::DataDefinition> held_data_;
  Arena held_data_arena_;
  IdVector<ir::LabelId, Label> labels_;
  bool reachable_ = true;
  std::vector<Source> sources_;
};

}  // namespace kit::codegen
