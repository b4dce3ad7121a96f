// The parts of the RV64 front end. Each lifts the forms of one extension.
#pragma once

#include "kit/arch/rv64/isa.h"
#include "kit/emu/translate/writer.h"

namespace kit::emu::rv64 {

using arch::rv64::Form;
using arch::rv64::Instruction;

void lift_integer(const Instruction& instruction, uint64_t pc, uint64_t next_pc, Writer& writer);
void lift_system(const Instruction& instruction, Writer& writer);
void lift_atomic(const Instruction& instruction, Writer& writer);
void lift_float(const Instruction& instruction, Writer& writer);

/// Whether a `csr*` instruction writes its control register.
constexpr bool writes_control_register(const Instruction& instruction) {
  return instruction.form == Form::Csrrw || instruction.form == Form::Csrrwi ||
         instruction.rs1 != 0;
}

/// What every part needs to say integer arithmetic.
class Lifter {
 protected:
  using Operand = ir::Operand;
  using Op = ir::Op;
  using Type = ir::Type;
  using Condition = ir::Condition;

  Lifter(const Instruction& instruction, Writer& writer)
      : instruction_(instruction), writer_(writer), builder_(writer.builder()) {}

  static Operand word(int64_t value) { return Operand::immediate(Type::I64, value); }

  /// An immediate or a variable.
  Operand get(unsigned number) { return number == 0 ? word(0) : writer_.get(number); }
  Operand get(unsigned number, Type type) { return builder_.resize(type, get(number), true); }
  /// A narrower value is sign-extended.
  void set_result(Operand value) {
    if (instruction_.rd == 0) {
      builder_.discard(value);
    } else {
      writer_.set(instruction_.rd, builder_.resize(Type::I64, value, true));
    }
  }
  /// A variable with this value, which may be used any number of times.
  Operand keep(Operand value) {
    const Operand variable = writer_.variable(value.type());
    builder_.assign(variable, value);
    return variable;
  }
  Operand with_constant(Op op, Operand left, int64_t right) {
    return builder_.binary(op, left, Operand::immediate(left.type(), right));
  }
  Operand zero_extend(Operand value) { return builder_.resize(Type::I64, value, false); }

  const Instruction& instruction_;
  Writer& writer_;
  cg::Builder& builder_;
};

}  // namespace kit::emu::rv64
