// Arithmetic, comparisons and conversions. Most are one IR op; the rest are spelled out here.
#include <array>
#include <bit>
#include <cmath>
#include <limits>

#include "kit/lang/wasm/translate/translator.h"
#include "kit/support/diagnostic.h"

namespace kit::lang::wasm {

namespace {

enum class Form : uint8_t {
  None,
  Constant,
  /// The op, on as many operands as the instruction takes.
  Plain,
  Convert,
  Compare,
  IsZero,
  ExtendInPlace,
  Divide,
  CheckedTruncate,
  MinimumOrMaximum,
  CopySign,
  Round,
};

struct Rule {
  Form form = Form::None;
  Op op = Op::Nop;
  Condition condition = Condition::Eq;
  Type narrow = Type::Void;
};

using Rules = std::array<Rule, UINT8_MAX + 1>;

constexpr void add(Rules& rules, Rule rule, std::initializer_list<Opcode> opcodes) {
  for (const Opcode opcode : opcodes) {
    rules[to_index(opcode)] = rule;
  }
}

constexpr void add_arithmetic(Rules& rules) {
  using enum Opcode;
  add(rules, {Form::Constant}, {I32Const, I64Const, F32Const, F64Const});
  add(rules, {Form::Plain, Op::Clz}, {I32Clz, I64Clz});
  add(rules, {Form::Plain, Op::Ctz}, {I32Ctz, I64Ctz});
  add(rules, {Form::Plain, Op::Popcount}, {I32Popcnt, I64Popcnt});
  add(rules, {Form::Plain, Op::Iadd}, {I32Add, I64Add});
  add(rules, {Form::Plain, Op::Isub}, {I32Sub, I64Sub});
  add(rules, {Form::Plain, Op::Imul}, {I32Mul, I64Mul});
  add(rules, {Form::Divide, Op::Sdiv}, {I32DivS, I64DivS});
  add(rules, {Form::Divide, Op::Udiv}, {I32DivU, I64DivU});
  add(rules, {Form::Divide, Op::Srem}, {I32RemS, I64RemS});
  add(rules, {Form::Divide, Op::Urem}, {I32RemU, I64RemU});
  add(rules, {Form::Plain, Op::And}, {I32And, I64And});
  add(rules, {Form::Plain, Op::Or}, {I32Or, I64Or});
  add(rules, {Form::Plain, Op::Xor}, {I32Xor, I64Xor});
  add(rules, {Form::Plain, Op::Shl}, {I32Shl, I64Shl});
  add(rules, {Form::Plain, Op::ShrS}, {I32ShrS, I64ShrS});
  add(rules, {Form::Plain, Op::ShrU}, {I32ShrU, I64ShrU});
  add(rules, {Form::Plain, Op::Rotl}, {I32Rotl, I64Rotl});
  add(rules, {Form::Plain, Op::Rotr}, {I32Rotr, I64Rotr});
  add(rules, {Form::Plain, Op::Fabs}, {F32Abs, F64Abs});
  add(rules, {Form::Plain, Op::Fneg}, {F32Neg, F64Neg});
  add(rules, {Form::Plain, Op::Fsqrt}, {F32Sqrt, F64Sqrt});
  add(rules, {Form::Plain, Op::Fadd}, {F32Add, F64Add});
  add(rules, {Form::Plain, Op::Fsub}, {F32Sub, F64Sub});
  add(rules, {Form::Plain, Op::Fmul}, {F32Mul, F64Mul});
  add(rules, {Form::Plain, Op::Fdiv}, {F32Div, F64Div});
  add(rules, {Form::MinimumOrMaximum, Op::Or}, {F32Min, F64Min});
  add(rules, {Form::MinimumOrMaximum, Op::And}, {F32Max, F64Max});
  add(rules, {Form::CopySign}, {F32Copysign, F64Copysign});
  add(rules, {Form::Round},
      {F32Ceil, F64Ceil, F32Floor, F64Floor, F32Trunc, F64Trunc, F32Nearest, F64Nearest});
}

constexpr void add_comparisons(Rules& rules) {
  using enum Opcode;
  const auto compare = [&](Condition condition, Opcode narrow, Opcode wide) {
    add(rules, {.form = Form::Compare, .condition = condition}, {narrow, wide});
  };
  add(rules, {Form::IsZero}, {I32Eqz, I64Eqz, RefIsNull});
  compare(Condition::Eq, I32Eq, I64Eq);
  compare(Condition::Ne, I32Ne, I64Ne);
  compare(Condition::LtS, I32LtS, I64LtS);
  compare(Condition::LtU, I32LtU, I64LtU);
  compare(Condition::GtS, I32GtS, I64GtS);
  compare(Condition::GtU, I32GtU, I64GtU);
  compare(Condition::LeS, I32LeS, I64LeS);
  compare(Condition::LeU, I32LeU, I64LeU);
  compare(Condition::GeS, I32GeS, I64GeS);
  compare(Condition::GeU, I32GeU, I64GeU);
  compare(Condition::OrderedEq, F32Eq, F64Eq);
  compare(Condition::UnorderedNe, F32Ne, F64Ne);
  compare(Condition::OrderedLt, F32Lt, F64Lt);
  compare(Condition::OrderedGt, F32Gt, F64Gt);
  compare(Condition::OrderedLe, F32Le, F64Le);
  compare(Condition::OrderedGe, F32Ge, F64Ge);
}

constexpr void add_conversions(Rules& rules) {
  using enum Opcode;
  add(rules, {Form::Convert, Op::Trunc}, {I32WrapI64});
  add(rules, {Form::Convert, Op::Sext}, {I64ExtendI32S});
  add(rules, {Form::Convert, Op::Zext}, {I64ExtendI32U});
  add(rules, {Form::Convert, Op::Ftrunc}, {F32DemoteF64});
  add(rules, {Form::Convert, Op::Fext}, {F64PromoteF32});
  add(rules, {Form::Convert, Op::ItofS},
      {F32ConvertI32S, F32ConvertI64S, F64ConvertI32S, F64ConvertI64S});
  add(rules, {Form::Convert, Op::ItofU},
      {F32ConvertI32U, F32ConvertI64U, F64ConvertI32U, F64ConvertI64U});
  add(rules, {Form::Convert, Op::Bitcast},
      {I32ReinterpretF32, I64ReinterpretF64, F32ReinterpretI32, F64ReinterpretI64});
  add(rules, {Form::Convert, Op::FtoiS},
      {I32TruncSatF32S, I32TruncSatF64S, I64TruncSatF32S, I64TruncSatF64S});
  add(rules, {Form::Convert, Op::FtoiU},
      {I32TruncSatF32U, I32TruncSatF64U, I64TruncSatF32U, I64TruncSatF64U});
  add(rules, {Form::CheckedTruncate, Op::FtoiS},
      {I32TruncF32S, I32TruncF64S, I64TruncF32S, I64TruncF64S});
  add(rules, {Form::CheckedTruncate, Op::FtoiU},
      {I32TruncF32U, I32TruncF64U, I64TruncF32U, I64TruncF64U});
  add(rules, {.form = Form::ExtendInPlace, .narrow = Type::I8}, {I32Extend8S, I64Extend8S});
  add(rules, {.form = Form::ExtendInPlace, .narrow = Type::I16}, {I32Extend16S, I64Extend16S});
  add(rules, {.form = Form::ExtendInPlace, .narrow = Type::I32}, {I64Extend32S});
}

constexpr Rules all_rules = [] {
  Rules rules{};
  add_arithmetic(rules);
  add_comparisons(rules);
  add_conversions(rules);
  return rules;
}();

uint64_t sign_bit(Type type) {
  return uint64_t{1} << (ir::bit_width(type) - 1);
}

}  // namespace

void Translator::translate_number() {
  const Rule& rule = all_rules[to_index(current_.opcode)];
  const obj::wasm::OpcodeInfo& row = info(current_.opcode);
  const Type type =
      row.results.empty() ? Type::I32 : machine_type(obj::wasm::type_of_letter(row.results[0]));
  switch (rule.form) {
    case Form::Constant:
      return push(constant(type, current_.bits));
    case Form::Plain: {
      const Operand last = pop();
      return push(row.operands.size() == 1 ? builder_.unary(rule.op, last)
                                           : builder_.binary(rule.op, pop(), last));
    }
    case Form::Convert:
      return push(builder_.convert(rule.op, type, pop()));
    case Form::Compare: {
      const Operand right = pop();
      return push(builder_.compare(rule.condition, pop(), right));
    }
    case Form::IsZero: {
      const Operand value = pop_raw();
      return push(builder_.compare(Condition::Eq, value, constant(value.type(), 0)));
    }
    case Form::ExtendInPlace:
      return push(builder_.resize(type, builder_.resize(rule.narrow, pop(), true), true));
    case Form::Divide:
      return divide(rule.op);
    case Form::CheckedTruncate:
      return truncate_checked(rule.op, type);
    case Form::MinimumOrMaximum:
      return minimum_or_maximum(rule.op);
    case Form::CopySign: {
      const Operand sign = pop();
      return push(copy_sign(pop(), sign));
    }
    case Form::Round:
      return round(current_.opcode);
    case Form::None:
      fail_internal("no rule translates " + std::string(row.spelling));
  }
}

void Translator::divide(Op op) {
  const Operand divisor = pop();
  const Operand dividend = pop();
  const Type type = divisor.type();
  const auto may_be = [&](int64_t value) {
    return !divisor.is_immediate() || divisor.value() == value;
  };
  if (may_be(0)) {
    trap_if(Condition::Eq, divisor.kept(), constant(type, 0), Trap::DivideByZero);
  }
  if (op == Op::Sdiv && may_be(-1)) {
    const ir::LabelId fits = builder_.new_label();
    builder_.branch(Condition::Ne, divisor.kept(), Operand::immediate(type, -1), fits);
    trap_if(Condition::Eq, dividend.kept(), constant(type, sign_bit(type)), Trap::IntegerOverflow);
    builder_.place(fits);
  }
  // Of the edges only MIN % -1 is left, which is 0 here as in the portable op.
  const bool has_edge = op == Op::Srem && may_be(-1);
  push(builder_.binary(op, dividend, divisor,
                       has_edge ? ir::Flags{} : ir::Flags{ir::Flag::TargetDivideEdges}));
}

Operand Translator::real(Type type, double value) {
  return constant(type, type == Type::F32 ? std::bit_cast<uint32_t>(static_cast<float>(value))
                                          : std::bit_cast<uint64_t>(value));
}

void Translator::truncate_checked(Op op, Type type) {
  const Operand owned = pop();
  const Operand value = owned.kept();
  const Type source = value.type();
  const bool is_signed = op == Op::FtoiS;
  const double end = std::ldexp(1, static_cast<int>(ir::bit_width(type)) - (is_signed ? 1 : 0));
  const double least = is_signed ? -end : 0;
  // What lies between `least - 1` and `least` is in range, but few types have any such value.
  const bool has_fractions = !is_signed || ir::bit_width(source) > ir::bit_width(type);
  trap_if(Condition::UnorderedNe, value, value, Trap::InvalidConversion);
  trap_if(has_fractions ? Condition::OrderedLe : Condition::OrderedLt, value,
          real(source, has_fractions ? least - 1 : least), Trap::IntegerOverflow);
  trap_if(Condition::OrderedGe, value, real(source, end), Trap::IntegerOverflow);
  push(builder_.convert(op, type, owned, {ir::Flag::TargetConvertEdges}));
}

Operand Translator::bits_of(Operand value) {
  return builder_.convert(Op::Bitcast, value.type() == Type::F32 ? Type::I32 : Type::I64, value);
}

Operand Translator::copy_sign(Operand magnitude, Operand sign) {
  const Operand rest = bits_of(builder_.unary(Op::Fabs, magnitude));
  const Operand bit =
      builder_.binary(Op::And, bits_of(sign), constant(rest.type(), sign_bit(rest.type())));
  return builder_.convert(Op::Bitcast, magnitude.type(), builder_.binary(Op::Or, rest, bit));
}

/// Between equal operands `bitwise` picks the right zero: `or` for a minimum, `and` for a maximum.
void Translator::minimum_or_maximum(Op bitwise) {
  const Operand right = hold(pop());
  const Operand left = hold(pop());
  const Operand result = builder_.temporary(left.type());
  const ir::LabelId done = builder_.new_label();
  const Condition wins = bitwise == Op::Or ? Condition::OrderedLt : Condition::OrderedGt;
  builder_.assign(result, builder_.select(builder_.compare(wins, left, right), left, right));
  builder_.branch(Condition::OrderedNe, left, right, done);
  builder_.assign(result, builder_.binary(Op::Fadd, left, right));
  builder_.branch(Condition::UnorderedNe, left, right, done);
  const Operand left_bits = bits_of(left);
  const Operand merged = builder_.binary(bitwise, left_bits, bits_of(right));
  builder_.assign(result, builder_.convert(Op::Bitcast, left.type(), merged));
  builder_.place(done);
  push(result);
}

/// Adding and subtracting the least float that has no fraction bits rounds to the nearest integer.
/// Where that went the wrong way, a step of 1 puts it right. The sign is always the operand's.
void Translator::round(Opcode opcode) {
  const Operand value = hold(pop());
  const Type type = value.type();
  const int digits =
      type == Type::F32 ? std::numeric_limits<float>::digits : std::numeric_limits<double>::digits;
  const Operand zero = hold(real(type, 0));
  const Operand whole = hold(real(type, std::ldexp(1, digits - 1)));
  const Operand magnitude = hold(builder_.unary(Op::Fabs, value));
  const Operand bias =
      hold(builder_.select(builder_.compare(Condition::OrderedLt, magnitude, whole), whole, zero));
  Operand rounded = builder_.binary(Op::Fsub, builder_.binary(Op::Fadd, magnitude, bias), bias);
  const auto step_if = [&](Condition condition, Operand exact, Op op) {
    const Operand is_wrong = builder_.compare(condition, rounded.kept(), exact);
    rounded = builder_.binary(op, rounded, builder_.select(is_wrong, real(type, 1), zero));
  };
  if (opcode == Opcode::F32Trunc || opcode == Opcode::F64Trunc) {
    step_if(Condition::OrderedGt, magnitude, Op::Fsub);
  } else if (opcode == Opcode::F32Floor || opcode == Opcode::F64Floor) {
    rounded = copy_sign(rounded, value);
    step_if(Condition::OrderedGt, value, Op::Fsub);
  } else if (opcode == Opcode::F32Ceil || opcode == Opcode::F64Ceil) {
    rounded = copy_sign(rounded, value);
    step_if(Condition::OrderedLt, value, Op::Fadd);
  }
  push(copy_sign(rounded, value));
}

}  // namespace kit::lang::wasm
