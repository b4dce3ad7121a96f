// The typed builder that front ends call. It names temporaries, so that they can think in values.
//
// A value is an `ir::Operand`: an immediate, a variable, or a temporary. A temporary is handed out
// marked as its own last use, so passing it on consumes it and frees its local for reuse. To use
// one twice, pass `value.kept()` first; to drop one unused, `discard` it. An address owns the
// temporaries inside it in the same way. A variable operand is read when the instruction that
// uses it runs, so `snapshot` one that may be assigned before then.
#pragma once

#include <array>
#include <initializer_list>
#include <span>
#include <vector>

#include "kit/ir/cg_target.h"
#include "kit/ir/module.h"

namespace kit::cg {

/// The flags and alignment of a memory access.
struct Access {
  ir::Flags flags;
  uint32_t alignment = 0;
};

class Builder {
 public:
  using Operand = ir::Operand;

  Builder(ir::Module& module, ir::CgTarget& target) : module_(module), target_(target) {}

  ir::Module& module() { return module_; }
  ir::CgTarget& target() { return target_; }
  /// Stamped on every later instruction.
  void set_location(SourceLocation location) { location_ = location; }
  SourceLocation location() const { return location_; }

  // Functions and locals.
  void begin_function(const ir::FunctionDescriptor& function,
                      std::span<const ir::LocalDescriptor> parameters);
  /// For a builder whose target is given its functions by someone else.
  void forget_temporaries();
  void end_function() { target_.end_function(); }
  Operand variable(const ir::LocalDescriptor& local) {
    return Operand::local(local.type, target_.add_local(local));
  }
  /// An unassigned temporary. To merge branches, `assign` to it in each and then use it. One that
  /// is not of a register type may be addressed.
  Operand temporary(ir::Type type);
  void discard(Operand value_or_address);
  /// `value` if that is an immediate or an owned temporary, else a temporary copy.
  Operand snapshot(Operand value);
  void assign(Operand local, Operand value);

  // Values. Integer arithmetic on immediates alone is not folded here.
  static Operand integer(ir::Type type, int64_t value) { return Operand::immediate(type, value); }
  Operand size(int64_t value) const { return integer(module_.size_type(), value); }
  /// A float or i128 with these bits.
  Operand constant(ir::Type type, UInt128 bits);
  Operand unary(ir::Op op, Operand source);
  Operand binary(ir::Op op, Operand left, Operand right, ir::Flags flags = {});
  Operand compare(ir::Condition condition, Operand left, Operand right);
  Operand select(Operand condition, Operand if_true, Operand if_false);
  Operand convert(ir::Op op, ir::Type type, Operand source, ir::Flags flags = {});
  /// Extends, truncates or keeps an integer or i1, as the two widths require.
  Operand resize(ir::Type type, Operand source, bool is_signed);

  // Memory.
  /// The address that a pointer value holds.
  Operand dereference(Operand pointer);
  Operand offset_address(Operand address, int64_t bytes);
  /// `index` is an immediate or local of the size type.
  Operand index_address(Operand address, Operand index, uint64_t element_size);
  Operand address_of(Operand address);
  /// These two also take aggregates.
  Operand load(ir::Type type, Operand address, Access access = {});
  void store(Operand address, Operand value, Access access = {});
  void copy_bytes(Operand destination, Operand source, uint64_t count, Access access = {});
  void set_bytes(Operand destination, uint8_t byte, uint64_t count, Access access = {});

  // Control.
  ir::LabelId new_label() { return target_.add_label(); }
  void place(ir::LabelId label) { emit({.op = ir::Op::Label}, {Operand::label(label)}); }
  void jump(ir::LabelId label) { emit({.op = ir::Op::Br}, {Operand::label(label)}); }
  void branch(ir::Condition condition, Operand left, Operand right, ir::LabelId label);
  ir::ScopeId begin_scope(ir::ScopeKind kind);
  /// Gives an operand of kind `None` for a void or tail call.
  Operand call(ir::SignatureId signature, Operand callee, std::span<const Operand> arguments,
               ir::Flags flags = {});
  void return_value(Operand value = {}, ir::Flags flags = {});

  // Any other op. The operands and location in `instruction` are filled in.
  void emit(ir::Instruction instruction, std::span<const Operand> operands);
  void emit(const ir::Instruction& instruction, std::initializer_list<Operand> operands) {
    emit(instruction, std::span(operands.begin(), operands.size()));
  }
  /// Emits an op that has one result of `type` and at most three sources.
  Operand produce(const ir::Instruction& instruction, ir::Type type,
                  std::initializer_list<Operand> sources);

 private:
  void recycle(Operand operand);
  void recycle(ir::Type type, ir::LocalId local);

  ir::Module& module_;
  ir::CgTarget& target_;
  SourceLocation location_;
  uint32_t scope_count_ = 0;
  /// Consumed temporaries by type, and the types whose lists may not be empty.
  std::vector<std::vector<ir::LocalId>> free_temporaries_;
  std::vector<ir::Type> types_with_temporaries_;
  std::vector<Operand> call_operands_;
};

}  // namespace kit::cg
