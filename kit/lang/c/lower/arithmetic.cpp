// Operators and conversions on values, with the checks for what C leaves undefined.
#include <bit>

#include "kit/lang/c/lower/function_lowering.h"

namespace kit::lang::c {

using ir::CheckKind;
using ir::Op;
using ir::Operand;

namespace {

bool is_power_of_two(Operand operand) {
  return operand.is_immediate() && operand.value() > 0 &&
         std::has_single_bit(static_cast<uint64_t>(operand.value()));
}

Operand logarithm_of(Operand power) {
  return Operand::immediate(power.type(), std::countr_zero(static_cast<uint64_t>(power.value())));
}

Op float_op(Operator op) {
  switch (op) {
    case Operator::Add:
      return Op::Fadd;
    case Operator::Subtract:
      return Op::Fsub;
    case Operator::Multiply:
      return Op::Fmul;
    default:
      return Op::Fdiv;
  }
}

}  // namespace

Operand FunctionLowering::produce(const ir::Instruction& instruction, ir::Type type, Operand into,
                                  Operand first) {
  const Operand result = into.is_none() ? builder_.temporary(type) : into;
  builder_.emit(instruction, {result.kept(), first});
  return result;
}

Operand FunctionLowering::produce(const ir::Instruction& instruction, Operand into, Operand left,
                                  Operand right) {
  const Operand result = into.is_none() ? builder_.temporary(left.type()) : into;
  builder_.emit(instruction, {result.kept(), left, right});
  return result;
}

void FunctionLowering::check(CheckKind kind, Operand first, Operand second) {
  builder_.emit({.op = Op::Check, .variant = as_variant(kind)}, {first.kept(), second.kept()});
}

Operand FunctionLowering::arithmetic(Operator op, Type type, Operand left, Operand right,
                                     Operand into) {
  if (type->is_integer()) {
    return type->precision == 0 ? integer_arithmetic(op, type, left, right, into)
                                : cut(integer_arithmetic(op, type, left, right, {}), type);
  }
  if (type->is_float()) {
    return produce({.op = float_op(op)}, into, left, right);
  }
  return type->is_complex() ? complex_arithmetic(op, type, left, right)
                            : vector_binary(op, type, type, left, right);
}

Operand FunctionLowering::integer_arithmetic(Operator op, Type type, Operand left, Operand right,
                                             Operand into) {
  const auto checked = [&](Op instruction, CheckKind kind) {
    if (checks_overflow(type)) {
      check(kind, left, right);
    }
    if (instruction != Op::Isub && left.is_immediate()) {
      std::swap(left, right);
    }
    if (instruction == Op::Imul && is_power_of_two(right)) {
      return produce({.op = Op::Shl}, into, left, logarithm_of(right));
    }
    return produce({.op = instruction}, into, left, right);
  };
  switch (op) {
    case Operator::Add:
      return checked(Op::Iadd, CheckKind::SignedAdd);
    case Operator::Subtract:
      return checked(Op::Isub, CheckKind::SignedSub);
    case Operator::Multiply:
      return checked(Op::Imul, CheckKind::SignedMul);
    case Operator::Divide:
    case Operator::Remainder:
      return divide(op, type, left, right, into);
    case Operator::And:
      return produce({.op = Op::And}, into, left, right);
    case Operator::Xor:
      return produce({.op = Op::Xor}, into, left, right);
    case Operator::Or:
      return produce({.op = Op::Or}, into, left, right);
    default:
      return shift(op, type, left, right, into);
  }
}

Operand FunctionLowering::cut(Operand source, Type type) {
  const Operand spare = Operand::immediate(type->machine, type->width() - type->precision);
  return builder_.binary(type->is_signed ? Op::ShrS : Op::ShrU,
                         builder_.binary(Op::Shl, source, spare), spare);
}

Operand FunctionLowering::divide(Operator op, Type type, Operand left, Operand right,
                                 Operand into) {
  const bool is_quotient = op == Operator::Divide;
  if (!type->is_signed && is_power_of_two(right)) {
    return is_quotient ? produce({.op = Op::ShrU}, into, left, logarithm_of(right))
                       : produce({.op = Op::And}, into, left,
                                 Operand::immediate(right.type(), right.value() - 1));
  }
  if (options_.record_checks) {
    check(type->is_signed ? CheckKind::SignedDivide : CheckKind::UnsignedDivide, left, right);
  }
  const Op signed_op = is_quotient ? Op::Sdiv : Op::Srem;
  const Op unsigned_op = is_quotient ? Op::Udiv : Op::Urem;
  return produce({.op = type->is_signed ? signed_op : unsigned_op, .flags = divide_flags_}, into,
                 left, right);
}

Operand FunctionLowering::shift(Operator op, Type type, Operand left, Operand count, Operand into) {
  const bool is_known_to_fit =
      count.is_immediate() && count.value() >= 0 && count.value() < type->width();
  if (options_.record_checks && !is_known_to_fit) {
    check(CheckKind::ShiftCount, left, count);
  }
  if (op == Operator::ShiftLeft && checks_overflow(type)) {
    check(CheckKind::SignedShiftLeft, left, count);
  }
  const Op right_shift = type->is_signed ? Op::ShrS : Op::ShrU;
  return produce({.op = op == Operator::ShiftLeft ? Op::Shl : right_shift, .flags = shift_flags_},
                 into, left, builder_.resize(left.type(), count, false));
}

Operand FunctionLowering::negate(Type type, Operand source, Operand into) {
  if (type->is_integer() && checks_overflow(type)) {
    check(CheckKind::SignedSub, zero(source.type()), source);
  }
  return produce({.op = type->is_float() ? Op::Fneg : Op::Neg}, source.type(), into, source);
}

ir::Condition FunctionLowering::condition_for(Operator op, Type type) {
  using enum ir::Condition;
  // In the order of `Operator`, from `Less`.
  static constexpr ir::Condition for_signed[] = {LtS, GtS, LeS, GeS, Eq, Ne};
  static constexpr ir::Condition for_unsigned[] = {LtU, GtU, LeU, GeU, Eq, Ne};
  static constexpr ir::Condition for_floats[] = {OrderedLt, OrderedGt, OrderedLe,
                                                 OrderedGe, OrderedEq, UnorderedNe};
  const unsigned index = to_index(op) - to_index(Operator::Less);
  if (type->is_float()) {
    return for_floats[index];
  }
  return type->is_signed ? for_signed[index] : for_unsigned[index];
}

Operand FunctionLowering::compare(Operator op, Type type, Operand left, Operand right) {
  return type->is_complex() ? compare_complex(op, type, left, right)
                            : builder_.compare(condition_for(op, type), left, right);
}

Operand FunctionLowering::compare_with_zero(Operator op, Type type, Operand scalar) {
  return compare(op, type, scalar, zero((type->is_complex() ? type->element : type)->machine));
}

Operand FunctionLowering::pointer_difference(Type pointer, Operand left, Operand right) {
  const ir::Type type = module_.size_type();
  const Operand first = reinterpret(left, type);
  const Operand bytes = builder_.binary(Op::Isub, first, reinterpret(right, type));
  const Operand size = size_of(pointer->element);
  if (!is_power_of_two(size)) {
    return builder_.binary(Op::Sdiv, bytes, size, divide_flags_);
  }
  return size.value() == 1 ? bytes : builder_.binary(Op::ShrS, bytes, logarithm_of(size));
}

Operand FunctionLowering::size_of(Type type) {
  return type->has_variable_size ? variable(*type->array().size_variable)
                                 : builder_.size(static_cast<int64_t>(type->size));
}

Operand FunctionLowering::convert(Operand source, Type from, Type to, Operand into) {
  if (from.plain() == to.plain()) {
    return source;
  }
  if (to->is_void()) {
    builder_.discard(source);
    return {};
  }
  if (to->is(TypeKind::Bool)) {
    return produce({.op = Op::Zext}, to->machine, into,
                   compare_with_zero(Operator::NotEqual, from, source));
  }
  if (from->is_composite() || to->is_composite()) {
    return from->is_complex() || to->is_complex() ? convert_complex(source, from, to)
                                                  : reinterpret(source, types_.of(to));
  }
  const ir::Type type = to->machine;
  if (to->precision != 0 && from->is_signed && !to->is_signed) {
    return cut(builder_.resize(type, source, true), to);
  }
  if (source.type() == type) {
    return source;
  }
  if (from->is_float()) {
    if (!to->is_float()) {
      return convert_float_to_integer(source, to);
    }
    return produce({.op = type > source.type() ? Op::Fext : Op::Ftrunc}, type, into, source);
  }
  if (to->is_float()) {
    return produce({.op = from->is_signed ? Op::ItofS : Op::ItofU}, type, into, source);
  }
  return convert_integer(source, from->is_signed, type, into);
}

/// Either type may be a pointer.
Operand FunctionLowering::convert_integer(Operand source, bool is_signed, ir::Type to,
                                          Operand into) {
  const ir::Type word = module_.size_type();
  if (to == ir::Type::Ptr) {
    return reinterpret(builder_.resize(word, source, is_signed), to);
  }
  if (source.type() == ir::Type::Ptr) {
    // GCC extends a pointer as a signed number.
    return builder_.resize(to, reinterpret(source, word), true);
  }
  if (into.is_none() || source.is_immediate()) {
    return builder_.resize(to, source, is_signed);
  }
  const Op extension = is_signed ? Op::Sext : Op::Zext;
  return produce({.op = to < source.type() ? Op::Trunc : extension}, to, into, source);
}

Operand FunctionLowering::convert_float_to_integer(Operand source, Type to) {
  const ir::Type type = to->machine;
  if (options_.record_checks) {
    check(to->is_signed ? CheckKind::FloatToSigned : CheckKind::FloatToUnsigned, source,
          zero(type));
  }
  if (type < ir::Type::I32 && !options_.portable_edges) {
    return builder_.resize(type, builder_.convert(Op::FtoiS, ir::Type::I32, source, convert_flags_),
                           true);
  }
  return builder_.convert(to->is_signed ? Op::FtoiS : Op::FtoiU, type, source, convert_flags_);
}

Operand FunctionLowering::reinterpret(Operand source, ir::Type to) {
  const ir::Type from = source.type();
  if (from == to) {
    return source;
  }
  const auto needs_memory = [](ir::Type type) {
    return ir::is_aggregate(type) || type == ir::Type::F80;
  };
  if (needs_memory(to)) {
    const Operand result = builder_.temporary(to);
    builder_.store(Operand::storage(result.local_id()), source, {ir::Flag::Unaligned});
    return result;
  }
  if (needs_memory(from)) {
    const Operand result =
        builder_.load(to, Operand::storage(source.local_id()), {ir::Flag::Unaligned});
    builder_.discard(source);
    return result;
  }
  if (source.is_immediate() && !ir::is_float(to)) {
    return Operand::immediate(to, source.value());
  }
  return builder_.convert(Op::Bitcast, to, source);
}

}  // namespace kit::lang::c
