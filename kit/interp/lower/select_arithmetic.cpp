// Selection for the ops that compute a value from their operands.
#include <bit>

#include "kit/interp/lower/selector.h"
#include "kit/support/diagnostic.h"

namespace kit::interp {

using ir::Type;
using opt::Node;
using opt::Op;

namespace {

unsigned is_wide(Type type) {
  return ir::bit_width(type) == 64 ? 1 : 0;
}

/// The operation that does just what an op does. If it has two widths, it is the narrow one.
struct DirectRule {
  Op op;
  Operation operation;
  bool has_widths = true;
};

constexpr DirectRule direct_rules[] = {
    {Op::Iadd, Operation::Add, false},  {Op::Isub, Operation::Sub, false},
    {Op::Imul, Operation::Mul, false},  {Op::And, Operation::And, false},
    {Op::Or, Operation::Or, false},     {Op::Xor, Operation::Xor, false},
    {Op::Fext, Operation::Fext, false}, {Op::Ftrunc, Operation::Ftrunc, false},
    {Op::Smulh, Operation::Smulh32},    {Op::Umulh, Operation::Umulh32},
    {Op::Sdiv, Operation::Sdiv32},      {Op::Udiv, Operation::Udiv32},
    {Op::Srem, Operation::Srem32},      {Op::Urem, Operation::Urem32},
    {Op::Shl, Operation::Shl32},        {Op::ShrS, Operation::ShrS32},
    {Op::ShrU, Operation::ShrU32},      {Op::Rotl, Operation::Rotl32},
    {Op::Rotr, Operation::Rotr32},      {Op::Popcount, Operation::Popcount32},
    {Op::Clz, Operation::Clz32},        {Op::Ctz, Operation::Ctz32},
    {Op::Bswap, Operation::Bswap32},    {Op::Fadd, Operation::Fadd32},
    {Op::Fsub, Operation::Fsub32},      {Op::Fmul, Operation::Fmul32},
    {Op::Fdiv, Operation::Fdiv32},      {Op::Fneg, Operation::Fneg32},
    {Op::Fabs, Operation::Fabs32},      {Op::Fsqrt, Operation::Fsqrt32},
};

Operation direct_operation(const Node& node) {
  for (const DirectRule& rule : direct_rules) {
    if (rule.op == node.op) {
      return rule.operation + (rule.has_widths ? is_wide(node.type) : 0);
    }
  }
  fail_internal("the interpreter was given the op " + std::string(opt::spelling(node.op)));
}

/// Turns `<= c` into `< c + 1`, and `> c` into `>= c + 1`, so that fewer fused sequences are
/// needed.
void prefer_less_than(ir::Condition& condition, int64_t& constant, Type type) {
  using enum ir::Condition;
  const bool is_signed = condition == GtS || condition == LeS;
  if (!is_signed && condition != GtU && condition != LeU) {
    return;
  }
  const unsigned width = ir::bit_width(type);
  if ((constant & low_bits_mask(width)) == low_bits_mask(is_signed ? width - 1 : width)) {
    return;
  }
  const ir::Condition less = is_signed ? LtS : LtU;
  condition = condition == LeS || condition == LeU ? less : ir::negated(less);
  constant = static_cast<int64_t>(static_cast<uint64_t>(constant) + 1);
}

}  // namespace

bool Selector::is_free_extension(const Node& extension) const {
  if ((extension.op != Op::Sext && extension.op != Op::Zext) ||
      extension.operand_type != Type::I32) {
    return false;
  }
  const Node& source = node(input(extension, 0));
  const bool is_unsigned = extension.op == Op::Zext;
  switch (source.op) {
    case Op::Cmp:
      return true;
    case Op::Load:
      return !source.flags.has(ir::Flag::Signed) &&
             (is_unsigned || source.operand_type != Type::I32);
    case Op::And:
      return node(input(source, 1)).op == Op::Constant && node(input(source, 1)).immediate >= 0;
    case Op::ShrU:
    case Op::Udiv:
    case Op::Urem:
      return is_unsigned;
    default:
      return false;
  }
}

void Selector::select_value(const Node& selected, Operand result) {
  switch (selected.op) {
    case Op::Trunc:
    case Op::Bitcast:
      break;
    case Op::Iadd:
      select_addition(selected, result);
      break;
    case Op::Neg:
      emit(Operation::Sub, result, {Operand::immediate(0), argument(selected, 0)});
      break;
    case Op::Not:
      emit(Operation::Xor, result, {argument(selected, 0), Operand::immediate(-1)});
      break;
    case Op::Cmp:
      select_comparison(Operation::CompareEq32, selected, result);
      break;
    case Op::Select: {
      const Operand if_true = argument(selected, 2);
      const Operand if_false = argument(selected, 3);
      const Operand condition = temporary();
      select_comparison(Operation::CompareEq32, selected, condition);
      emit(Operation::Select, result, {condition, if_true, if_false});
      break;
    }
    case Op::Sext:
    case Op::Zext:
    case Op::ItofS:
    case Op::FtoiS:
      select_conversion(selected, result);
      break;
    default:
      select_directly(selected, result);
  }
}

void Selector::select_addition(const Node& selected, Operand result) {
  if (is_scaled(input(selected, 0)) || is_scaled(input(selected, 1))) {
    compute_address(sum_address(selected), result);
  } else {
    select_directly(selected, result);
  }
}

void Selector::select_directly(const Node& selected, Operand result) {
  const Operation operation = direct_operation(selected);
  const Operand left = argument(selected, 0);
  const Operand right = selected.operand_count > 1 ? argument(selected, 1) : Operand{};
  if (operation == Operation::Sub && right.kind == Operand::Kind::Immediate) {
    emit(Operation::Add, result, {left, Operand::immediate(-static_cast<uint64_t>(right.value))});
    return;
  }
  Instruction& instruction = emit(operation, result, {left, right});
  if (opt::is_commutative(selected.op)) {
    instruction.mirrored = operation;
  }
}

void Selector::select_conversion(const Node& selected, Operand result) {
  if (is_free_extension(selected)) {
    return;
  }
  const Operand source = argument(selected, 0);
  const Type from = selected.operand_type;
  if (selected.op == Op::Zext) {
    emit(Operation::And, result, {source, Operand::immediate(low_bits_mask(ir::bit_width(from)))});
  } else if (selected.op == Op::Sext) {
    emit(Operation::Extend8 + (to_index(from) - to_index(Type::I8)), result, {source});
  } else if (selected.op == Op::ItofS) {
    const Operation family = is_wide(from) ? Operation::LongToFloat32 : Operation::IntToFloat32;
    emit(family + is_wide(selected.type), result, {source});
  } else {
    const Operation family =
        is_wide(selected.type) ? Operation::LongFromFloat32 : Operation::IntFromFloat32;
    emit(family + is_wide(from), result, {source});
  }
}

void Selector::select_comparison(Operation family, const Node& selected, Operand result) {
  const auto member = [&](ir::Condition condition) {
    return family + (2 * to_index(condition) + is_wide(selected.operand_type));
  };
  const Operand left = argument(selected, 0);
  Operand right = argument(selected, 1);
  ir::Condition condition = selected.condition();
  if (right.kind == Operand::Kind::Immediate) {
    prefer_less_than(condition, right.value, selected.operand_type);
  }
  emit(member(condition), result, {left, right}).mirrored = member(ir::swapped(condition));
}

void Selector::select_extended_float(const Node& selected, Operand result) {
  const bool gives_extended = selected.type == Type::Void;
  const ExtendedOperation operation{.op = static_cast<ir::Op>(selected.reference),
                                    .condition = selected.condition(),
                                    .result_type = gives_extended ? Type::F80 : selected.type,
                                    .source_type = selected.operand_type};
  const Operand unused = Operand::immediate(0);
  const size_t first_source = gives_extended ? 1 : 0;
  const bool has_second_source = selected.operand_count > first_source + 1;
  emit(Operation::ExtendedFloat, result,
       {Operand::immediate(std::bit_cast<int64_t>(operation)),
        gives_extended ? argument(selected, 0) : unused, argument(selected, first_source),
        has_second_source ? argument(selected, first_source + 1) : unused});
}

}  // namespace kit::interp
