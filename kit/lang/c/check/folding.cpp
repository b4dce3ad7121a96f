// Folds operators as their nodes are about to be built, so no constant needs a walk over a tree.
#include "kit/lang/c/check/checker.h"
#include "kit/lang/c/tree/statement.h"

namespace kit::lang::c {

namespace {

Int128 integer_of(const Expr* constant) {
  return constant->as<IntegerExpr>().value();
}

SoftFloat float_of(const Expr* constant) {
  return constant->as<FloatExpr>().value;
}

/// Whether `value` without its fraction fits the integer `type`.
bool is_in_range(SoftFloat value, Type type) {
  constexpr FloatFormat widest = FloatFormat::F128;
  const SoftFloat one = SoftFloat::from_signed(widest, 1);
  const SoftFloat half = SoftFloat::from_unsigned(widest, UInt128{1} << (type->width() - 1));
  const SoftFloat above = type->is_signed ? half : half + half;
  const SoftFloat below = type->is_signed ? (half + one).negated() : one.negated();
  return std::is_gt(compare(value, below)) && std::is_lt(compare(value, above));
}

bool is_label(const AddressConstant& address) {
  return address.base != nullptr && address.base->is(ExprKind::LabelAddress);
}

AddressConstant as_number(const AddressConstant& label) {
  return {nullptr, label.offset + label.base->as<LabelAddressExpr>().label->number};
}

}  // namespace

bool Checker::may_fold(FoldProblem problem, Place place) {
  switch (problem) {
    case FoldProblem::None:
      return true;
    case FoldProblem::Overflow:
      return folding != Folding::Ordinary || !unit_.options.record_checks ||
             unit_.options.wrapping_overflow;
    case FoldProblem::ShiftCount:
      return folding != Folding::Ordinary;
    default:
      if (folding == Folding::Ordinary && place.use == place.spelling) {
        unit_.warn(Warning::DivisionByZero, place, "division by zero");
      }
      return false;
  }
}

Expr* Checker::fold_conversion(Expr* value, Type type) {
  const Position position = value->position;
  if (type->is(TypeKind::Bool)) {
    const std::optional<bool> truth = constant_truth(*value);
    return truth ? integer(type, *truth, position) : nullptr;
  }
  if (!type->is_scalar() || !is_arithmetic_constant(*value)) {
    return nullptr;
  }
  if (value->is(ExprKind::Pair)) {
    const auto& parts = value->as<BinaryExpr>();
    return type->is_complex() ? pair(convert(parts.left, type->element),
                                     convert(parts.right, type->element), position)
                              : convert(parts.left, type);
  }
  if (type->is_complex()) {
    Expr* zero = convert(int_constant(0, position), type->element);
    return pair(convert(value, type->element), zero, position);
  }
  if (type->is_float() && unit_.options.dynamic_rounding && folding == Folding::Ordinary) {
    return nullptr;
  }
  if (value->is(ExprKind::Float)) {
    return type->is_float()
               ? floating(type, float_of(value).converted(type->float_format()), position)
               : fold_float_to_integer(value->as<FloatExpr>(), type);
  }
  if (!type->is_float()) {
    return integer(type, integer_of(value), position);
  }
  const FloatFormat format = type->float_format();
  return floating(type,
                  value->type->is_signed ? SoftFloat::from_signed(format, integer_of(value))
                                         : SoftFloat::from_unsigned(format, integer_of(value)),
                  position);
}

Expr* Checker::fold_float_to_integer(const FloatExpr& value, Type type) {
  if (folding == Folding::Ordinary && unit_.options.record_checks &&
      !is_in_range(value.value, type)) {
    return nullptr;
  }
  const Int128 result = type->is_signed
                            ? value.value.to_signed(type->width())
                            : static_cast<Int128>(value.value.to_unsigned(type->width()));
  return integer(type, result, value.position);
}

Expr* Checker::fold_unary(Operator op, Expr* operand, Position position) {
  const Type type = operand->type;
  if (!is_arithmetic_constant(*operand)) {
    return nullptr;
  }
  if (operand->is(ExprKind::Float)) {
    return floating(type, float_of(operand).negated(), position);
  }
  if (operand->is(ExprKind::Pair)) {
    const auto& parts = operand->as<BinaryExpr>();
    Expr* real = op == Operator::Negate ? fold_unary(op, parts.left, position) : parts.left;
    Expr* imaginary = fold_unary(Operator::Negate, parts.right, position);
    return real != nullptr && imaginary != nullptr ? pair(real, imaginary, position) : nullptr;
  }
  if (op == Operator::Complement) {
    return integer(type, ~integer_of(operand), position);
  }
  const FoldedInteger folded = fold_integers(Operator::Subtract, 0, integer_of(operand), type);
  return may_fold(folded.problem, {}) ? integer(type, folded.value, position) : nullptr;
}

Expr* Checker::fold_binary(Operator op, Expr* left, Expr* right, Type result, Place place) {
  if (left->is(ExprKind::Integer) && right->is(ExprKind::Integer)) {
    const FoldedInteger folded = fold_integers(op, integer_of(left), integer_of(right), left->type);
    return may_fold(folded.problem, place) ? integer(result, folded.value, place.use) : nullptr;
  }
  if (!is_arithmetic_constant(*left) || !is_arithmetic_constant(*right)) {
    const bool may_be_addresses = folding != Folding::Ordinary && left->type->is_integer();
    return may_be_addresses ? fold_addresses(op, *left, *right, place) : nullptr;
  }
  if (left->is(ExprKind::Pair) || right->is(ExprKind::Pair)) {
    return fold_complex(op, left, right, result, place);
  }
  if (is_comparison(op)) {
    return int_constant(compare_floats(op, float_of(left), float_of(right)), place.use);
  }
  // Division by zero and invalid operations raise flags that the program may look at.
  const SoftFloat value = fold_floats(op, float_of(left), float_of(right));
  const bool raises = value.is_nan() || (op == Operator::Divide && float_of(right).is_zero());
  return (raises || unit_.options.dynamic_rounding) && folding == Folding::Ordinary
             ? nullptr
             : floating(result, value, place.use);
}

Expr* Checker::fold_complex(Operator op, Expr* left, Expr* right, Type result, Place place) {
  using enum Operator;
  const auto apply = [&](Operator inner, Expr* first, Expr* second) {
    return binary(inner, first, second, place);
  };
  const auto finish = [&](Expr* real, Expr* imaginary) {
    return pair(convert(real, result->element), convert(imaginary, result->element), place.use);
  };
  Expr* a = complex_part(RealPart, left, place);
  Expr* b = complex_part(ImaginaryPart, left, place);
  Expr* c = complex_part(RealPart, right, place);
  Expr* d = complex_part(ImaginaryPart, right, place);
  if (is_equality(op)) {
    return apply(op == Equal ? LogicalAnd : LogicalOr, apply(op, a, c), apply(op, b, d));
  }
  // A real operand has no imaginary part at all, which matters to signed zeros and infinities.
  const bool is_sum = op == Add || op == Subtract;
  if (!right->type->is_complex()) {
    return finish(apply(op, a, c), is_sum ? b : apply(op, b, c));
  }
  if (!left->type->is_complex() && op != Divide) {
    return finish(apply(op, a, c),
                  is_sum ? unary(op == Add ? Add : Negate, d, place) : apply(op, a, d));
  }
  if (is_sum) {
    return finish(apply(op, a, c), apply(op, b, d));
  }
  if (folding == Folding::Ordinary) {
    // The library's routines take more care over infinities than the formulas below.
    return nullptr;
  }
  if (op == Multiply) {
    return finish(apply(Subtract, apply(Multiply, a, c), apply(Multiply, b, d)),
                  apply(Add, apply(Multiply, a, d), apply(Multiply, b, c)));
  }
  Expr* norm = apply(Add, apply(Multiply, c, c), apply(Multiply, d, d));
  return finish(apply(Divide, apply(Add, apply(Multiply, a, c), apply(Multiply, b, d)), norm),
                apply(Divide, apply(Subtract, apply(Multiply, b, c), apply(Multiply, a, d)), norm));
}

Expr* Checker::fold_addresses(Operator op, const Expr& left, const Expr& right, Place place) {
  if (op != Operator::Subtract && !is_comparison(op)) {
    return nullptr;
  }
  // The right operand comes first: in a long chain it is the short one.
  std::optional<AddressConstant> second = address_constant(right);
  if (!second || (second->base == nullptr && op == Operator::Subtract && left.type->is_integer())) {
    return nullptr;
  }
  std::optional<AddressConstant> first = address_constant(left);
  if (!first) {
    return nullptr;
  }
  if (op == Operator::Subtract && is_label(*first) && is_label(*second)) {
    has_subtracted_labels = true;
    first = as_number(*first);
    second = as_number(*second);
  }
  if (!have_same_base(*first, *second)) {
    const auto is_null = [](const AddressConstant& address) {
      return address.base == nullptr && address.offset == 0;
    };
    const bool is_object_and_null =
        (is_never_null(*first) && is_null(*second)) || (is_never_null(*second) && is_null(*first));
    return is_equality(op) && is_object_and_null ? int_constant(op != Operator::Equal, place.use)
                                                 : nullptr;
  }
  const Type type = types_.difference_type();
  const Int128 value = fold_integers(op, first->offset, second->offset, type).value;
  if (is_comparison(op)) {
    return int_constant(value != 0, place.use);
  }
  if (!left.type->is_pointer()) {
    return integer(left.type.plain(), value, place.use);
  }
  const Type element = left.type->element;
  return element->size == 0 ? nullptr : integer(type, value / element->size, place.use);
}

}  // namespace kit::lang::c
