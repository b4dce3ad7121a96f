// The base integer instructions, and multiplication and division.
#include "kit/emu/rv64/lift.h"

namespace kit::emu::rv64 {

namespace {

using ir::Op;
using ir::Type;

struct Arithmetic {
  Form form;
  Op op;
  Type type = Type::I64;
};

/// The IR's shifts reduce their counts as RISC-V's do.
constexpr Arithmetic arithmetic_rows[] = {
    {Form::Addi, Op::Iadd},
    {Form::Xori, Op::Xor},
    {Form::Ori, Op::Or},
    {Form::Andi, Op::And},
    {Form::Slli, Op::Shl},
    {Form::Srli, Op::ShrU},
    {Form::Srai, Op::ShrS},
    {Form::Addiw, Op::Iadd, Type::I32},
    {Form::Slliw, Op::Shl, Type::I32},
    {Form::Srliw, Op::ShrU, Type::I32},
    {Form::Sraiw, Op::ShrS, Type::I32},
    {Form::Add, Op::Iadd},
    {Form::Sub, Op::Isub},
    {Form::Sll, Op::Shl},
    {Form::Xor, Op::Xor},
    {Form::Srl, Op::ShrU},
    {Form::Sra, Op::ShrS},
    {Form::Or, Op::Or},
    {Form::And, Op::And},
    {Form::Addw, Op::Iadd, Type::I32},
    {Form::Subw, Op::Isub, Type::I32},
    {Form::Sllw, Op::Shl, Type::I32},
    {Form::Srlw, Op::ShrU, Type::I32},
    {Form::Sraw, Op::ShrS, Type::I32},
    {Form::Mul, Op::Imul},
    {Form::Mulh, Op::Smulh},
    {Form::Mulhu, Op::Umulh},
    {Form::Div, Op::Sdiv},
    {Form::Divu, Op::Udiv},
    {Form::Rem, Op::Srem},
    {Form::Remu, Op::Urem},
    {Form::Mulw, Op::Imul, Type::I32},
    {Form::Divw, Op::Sdiv, Type::I32},
    {Form::Divuw, Op::Udiv, Type::I32},
    {Form::Remw, Op::Srem, Type::I32},
    {Form::Remuw, Op::Urem, Type::I32},
};

constexpr auto arithmetic_by_form = [] {
  std::array<Arithmetic, to_index(Form::Remuw) + 1> rows{};
  for (const Arithmetic& row : arithmetic_rows) {
    rows[to_index(row.form)] = row;
  }
  return rows;
}();

/// From `Beq` to `Bgeu`.
constexpr ir::Condition branch_conditions[] = {ir::Condition::Eq,  ir::Condition::Ne,
                                               ir::Condition::LtS, ir::Condition::GeS,
                                               ir::Condition::LtU, ir::Condition::GeU};
/// From `Lb`, `Lbu` and `Sb` on.
constexpr Type access_types[] = {Type::I8, Type::I16, Type::I32, Type::I64};

class IntegerLifter : Lifter {
 public:
  IntegerLifter(const Instruction& instruction, Writer& writer) : Lifter(instruction, writer) {}

  void lift(int64_t pc, int64_t next_pc) {
    const Form form = instruction_.form;
    if (is_branch(form)) {
      const Operand left = get(instruction_.rs1);
      return writer_.branch(branch_conditions[rows_after(Form::Beq)], left, get(instruction_.rs2));
    }
    if (form >= Form::Lb && form <= Form::Sd) {
      return access();
    }
    switch (form) {
      case Form::Lui:
        return set_result(word(instruction_.immediate));
      case Form::Auipc:
        return set_result(word(pc + instruction_.immediate));
      case Form::Jalr:
        writer_.set_target(with_constant(Op::And, sum(), ~int64_t{1}));
        [[fallthrough]];
      case Form::Jal:
        return set_result(word(next_pc));
      case Form::Slti:
      case Form::Slt:
        return set_if(Condition::LtS);
      case Form::Sltiu:
      case Form::Sltu:
        return set_if(Condition::LtU);
      case Form::Mulhsu:
        return multiply_signed_by_unsigned();
      default:
        return arithmetic();
    }
  }

 private:
  size_t rows_after(Form first) const { return to_index(instruction_.form) - to_index(first); }

  Operand second_source(Type type) {
    return instruction_.form < Form::Add ? Operand::immediate(type, instruction_.immediate)
                                         : get(instruction_.rs2, type);
  }

  /// Of `rs1` and the immediate.
  Operand sum() {
    if (instruction_.rs1 == 0) {
      return word(instruction_.immediate);
    }
    const Operand base = get(instruction_.rs1);
    return instruction_.immediate == 0 ? base
                                       : with_constant(Op::Iadd, base, instruction_.immediate);
  }

  void access() {
    if (is_store(instruction_.form)) {
      const Operand value = get(instruction_.rs2, access_types[rows_after(Form::Sb)]);
      return writer_.store(instruction_.rs1, instruction_.immediate, value);
    }
    const bool is_signed = instruction_.form < Form::Lbu;
    const Type type = access_types[rows_after(is_signed ? Form::Lb : Form::Lbu)];
    const Operand value = writer_.load(type, instruction_.rs1, instruction_.immediate);
    set_result(is_signed ? value : zero_extend(value));
  }

  void set_if(Condition condition) {
    const Operand left = get(instruction_.rs1);
    set_result(zero_extend(builder_.compare(condition, left, second_source(Type::I64))));
  }

  /// Read as unsigned, a negative factor is 2^64 too large.
  void multiply_signed_by_unsigned() {
    const Operand left = get(instruction_.rs1);
    const Operand right = get(instruction_.rs2);
    const Operand excess = builder_.binary(Op::And, with_constant(Op::ShrS, left, 63), right);
    set_result(builder_.binary(Op::Isub, builder_.binary(Op::Umulh, left, right), excess));
  }

  void arithmetic() {
    if (instruction_.rd == 0) {
      return;
    }
    if (instruction_.form == Form::Addi) {
      return writer_.set_near(instruction_.rd, sum(), instruction_.rs1);
    }
    if (instruction_.form == Form::Add && instruction_.rs1 == 0) {
      return writer_.set_near(instruction_.rd, get(instruction_.rs2), instruction_.rs2);
    }
    const Arithmetic row = arithmetic_by_form[to_index(instruction_.form)];
    const Operand left = get(instruction_.rs1, row.type);
    const Operand right = second_source(row.type);
    const bool divides = row.op >= Op::Sdiv && row.op <= Op::Urem;
    set_result(divides ? divide(row.op, keep(left), keep(right))
                       : builder_.binary(row.op, left, right));
  }

  /// No divisor traps. By 0 the quotient is all ones, and by -1 it wraps.
  Operand divide(Op op, Operand dividend, Operand divisor) {
    const Type type = dividend.type();
    const Operand zero = Operand::immediate(type, 0);
    const Operand result = writer_.variable(type);
    const ir::LabelId special = builder_.new_label();
    const ir::LabelId done = builder_.new_label();
    if (op == Op::Sdiv || op == Op::Srem) {
      builder_.branch(Condition::LeU, with_constant(Op::Iadd, divisor, 1),
                      Operand::immediate(type, 1), special);
    } else {
      builder_.branch(Condition::Eq, divisor, zero, special);
    }
    builder_.assign(result, builder_.binary(op, dividend, divisor, ir::Flag::TargetDivideEdges));
    builder_.jump(done);

    builder_.place(special);
    writer_.mark_cold();
    const Operand is_zero = builder_.compare(Condition::Eq, divisor, zero);
    builder_.assign(result, op == Op::Srem || op == Op::Urem
                                ? builder_.select(is_zero, dividend, zero)
                                : builder_.select(is_zero, Operand::immediate(type, -1),
                                                  builder_.unary(Op::Neg, dividend)));
    builder_.place(done);
    return result;
  }
};

}  // namespace

void lift_integer(const Instruction& instruction, uint64_t pc, uint64_t next_pc, Writer& writer) {
  IntegerLifter(instruction, writer).lift(static_cast<int64_t>(pc), static_cast<int64_t>(next_pc));
}

}  // namespace kit::emu::rv64
