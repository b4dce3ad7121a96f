// The unary, binary, conditional and assignment operators.
#include "kit/lang/c/check/checker.h"

namespace kit::lang::c {

namespace {

bool needs_integers(Operator op) {
  return op == Operator::Remainder || (op >= Operator::ShiftLeft && op <= Operator::Or);
}

bool is_pointer_like(const Expr& value) {
  return value.type->is_pointer() || value.type->is(TypeKind::Nullptr);
}

bool point_to_compatible_types(Type left, Type right) {
  return compatible(left->element.plain(), right->element.plain());
}

}  // namespace

std::string_view spelling(Operator op) {
  static constexpr std::string_view names[] = {
      "*",  "/",  "%",  "+",  "-",  "<<", ">>", "&", "^", "|", "<",        ">",
      "<=", ">=", "==", "!=", "&&", "||", ",",  "-", "~", "!", "__real__", "__imag__"};
  return names[to_index(op)];
}

Expr* Checker::unary(Operator op, Expr* operand, Place place) {
  if (op == Operator::RealPart || op == Operator::ImaginaryPart) {
    return complex_part(op, operand, place);
  }
  if (op == Operator::Not) {
    operand = condition(operand);
    if (const std::optional<bool> truth = constant_truth(*operand)) {
      return int_constant(!*truth, place.use);
    }
    return make<UnaryExpr>(ExprKind::Unary, types_.int_type(), place.use, op, operand);
  }
  operand = promote(rvalue(operand));
  const Type type = operand->type.plain();
  const Type lane = type->is_vector() ? type->element : type;
  if (!lane->is_arithmetic() || (op == Operator::Complement && lane->is_float())) {
    unit_.reject(place, "invalid operand to unary {} (it has type '{}')", spelling(op), type);
  }
  if (op == Operator::Add) {
    return detached(operand);
  }
  if (Expr* folded = fold_unary(op, operand, place.use)) {
    return folded;
  }
  return make<UnaryExpr>(ExprKind::Unary, type, place.use, op, operand);
}

Expr* Checker::complex_part(Operator op, Expr* operand, Place place) {
  const Type type = operand->type;
  if (!type->is_arithmetic()) {
    unit_.reject(place, "invalid operand to {} (it has type '{}')", spelling(op), type);
  }
  if (!type->is_complex()) {
    if (op == Operator::RealPart) {
      return operand;
    }
    Expr* zero = convert(int_constant(0, place.use), type);
    return is_arithmetic_constant(*operand) ? zero : after(operand, zero);
  }
  if (is_arithmetic_constant(*operand)) {
    const auto& parts = operand->as<BinaryExpr>();
    return op == Operator::RealPart ? parts.left : parts.right;
  }
  const Type part = type->element.with(type.qualifiers().without(Qualifier::Atomic));
  Expr* result = make<UnaryExpr>(ExprKind::Part, part, place.use, op, operand);
  result->is_lvalue = operand->is_lvalue;
  return result;
}

void Checker::reject_operands(Operator op, const Expr& left, const Expr& right, Place place) {
  unit_.reject(place, "invalid operands to binary {} (they have types '{}' and '{}')", spelling(op),
               left.type.plain(), right.type.plain());
}

Checker::Operation Checker::operation(Operator op, const Expr& left, const Expr& right,
                                      Place place) {
  if (!left.type->is_arithmetic() || !right.type->is_arithmetic()) {
    return vector_operation(op, left, right, place);
  }
  if (needs_integers(op) && !(left.type->is_integer() && right.type->is_integer())) {
    reject_operands(op, left, right, place);
  }
  const Type first = promoted_type(left);
  const Type second = promoted_type(right);
  if (is_shift(op)) {
    return {first, second, first};
  }
  const Type common = common_type(first, second);
  if (is_comparison(op)) {
    if (common->is_complex() && !is_equality(op)) {
      reject_operands(op, left, right, place);
    }
    return {common, common, types_.int_type()};
  }
  if (!common->is_complex()) {
    return {common, common, common};
  }
  return {first->is_complex() ? common : common->element,
          second->is_complex() ? common : common->element, common};
}

Checker::Operation Checker::vector_operation(Operator op, const Expr& left, const Expr& right,
                                             Place place) {
  const Type vector = (left.type->is_vector() ? left.type : right.type).plain();
  const Type other = (left.type->is_vector() ? right.type : left.type).plain();
  if (!vector->is_vector()) {
    reject_operands(op, left, right, place);
  }
  const Type lane = vector->element;
  const bool matches = other->is_vector()
                           ? other->size == vector->size && other->element->machine == lane->machine
                           : other->is_integer() || (other->is_float() && lane->is_float());
  if (!matches || (needs_integers(op) && !lane->is_integer())) {
    reject_operands(op, left, right, place);
  }
  const Type result = is_comparison(op)
                          ? types_.vector_of(types_.integer_of_size(lane->size, true), vector->size)
                          : vector;
  return {left.type->is_vector() ? vector : lane, right.type->is_vector() ? vector : lane, result};
}

Expr* Checker::binary(Operator op, Expr* left, Expr* right, Place place) {
  if (op == Operator::LogicalAnd || op == Operator::LogicalOr) {
    return logical(op, left, right, place);
  }
  left = rvalue(left);
  right = rvalue(right);
  if (op == Operator::Comma) {
    return make<BinaryExpr>(ExprKind::Comma, right->type.plain(), place.use, op, left, right);
  }
  if (is_pointer_like(*left) || is_pointer_like(*right)) {
    return pointer_operator(op, left, right, place);
  }
  const Operation types = operation(op, *left, *right, place);
  left = convert(left, types.left);
  right = convert(right, types.right);
  if (folding != Folding::Ordinary || is_arithmetic_constant(*right)) {
    if (Expr* folded = fold_binary(op, left, right, types.result, place)) {
      return folded;
    }
  }
  const ExprKind kind = is_comparison(op) ? ExprKind::Comparison : ExprKind::Arithmetic;
  return make<BinaryExpr>(kind, types.result, place.use, op, left, right);
}

Expr* Checker::logical(Operator op, Expr* left, Expr* right, Place place) {
  left = condition(left);
  right = condition(right);
  if (const std::optional<bool> first = constant_truth(*left)) {
    const bool decides = *first == (op == Operator::LogicalOr);
    if (const std::optional<bool> truth = decides ? first : constant_truth(*right)) {
      return int_constant(*truth, place.use);
    }
  }
  return make<BinaryExpr>(ExprKind::Logical, types_.int_type(), place.use, op, left, right);
}

Expr* Checker::pointer_operator(Operator op, Expr* left, Expr* right, Place place) {
  if (is_comparison(op)) {
    return pointer_comparison(op, left, right, place);
  }
  if (op == Operator::Add && left->type->is_integer()) {
    std::swap(left, right);
  }
  if (left->type->is_pointer() && right->type->is_integer() &&
      (op == Operator::Add || op == Operator::Subtract)) {
    return pointer_offset(left, right, op, place);
  }
  if (op == Operator::Subtract && left->type->is_pointer() && right->type->is_pointer() &&
      point_to_compatible_types(left->type, right->type)) {
    return pointer_difference(left, right, place);
  }
  reject_operands(op, *left, *right, place);
}

Expr* Checker::element_count(Type pointer, Expr* count, Operator op, Place place) {
  const Type element = pointer->element;
  if (!element->is_complete && !element->is_void() && !element->is_function()) {
    unit_.reject(place, "arithmetic on a pointer to the incomplete type '{}'", element);
  }
  if (!element->is_complete) {
    unit_.extension(place, "arithmetic on a pointer to 'void' or to a function");
  }
  // Unsigned, so that negating or adding counts is never taken for an overflow.
  count = convert(count, types_.size_type());
  return op == Operator::Add ? count : unary(Operator::Negate, count, place);
}

Expr* Checker::pointer_offset(Expr* pointer, Expr* count, Operator op, Place place) {
  const Type type = pointer->type.plain();
  count = element_count(type, count, op, place);
  if (pointer->is(ExprKind::Integer) && count->is(ExprKind::Integer) &&
      !type->element->has_variable_size) {
    const uint64_t bytes = count->as<IntegerExpr>().low * type->element->size;
    return integer(type, pointer->as<IntegerExpr>().low + bytes, place.use);
  }
  // From the third offset on, a chain grows in its count, where lowering needs no recursion.
  if (pointer->is(ExprKind::PointerOffset)) {
    const auto& inner = pointer->as<PointerOffsetExpr>();
    if (inner.pointer->is(ExprKind::PointerOffset)) {
      count = binary(Operator::Add, inner.count, count, place);
      pointer = inner.pointer;
    }
  }
  return make<PointerOffsetExpr>(ExprKind::PointerOffset, type, place.use, pointer, count);
}

Expr* Checker::pointer_difference(Expr* left, Expr* right, Place place) {
  for (const Expr* operand : {left, right}) {
    const Type element = operand->type->element;
    if (!element->is_complete && !element->is_void() && !element->is_function()) {
      unit_.reject(place, "arithmetic on a pointer to the incomplete type '{}'", element);
    }
  }
  if (left->type->element->size == 0 && !left->type->element->has_variable_size) {
    unit_.reject(place, "subtraction of pointers to the empty type '{}'", left->type->element);
  }
  if (Expr* folded = fold_addresses(Operator::Subtract, *left, *right, place)) {
    return folded;
  }
  return make<BinaryExpr>(ExprKind::PointerDifference, types_.difference_type(), place.use,
                          Operator::Subtract, left, right);
}

Expr* Checker::pointer_comparison(Operator op, Expr* left, Expr* right, Place place) {
  if (left->type->is_pointer() && right->type->is_pointer()) {
    const bool has_void = left->type->element->is_void() || right->type->element->is_void();
    if (!has_void && !point_to_compatible_types(left->type, right->type)) {
      unit_.warn(Warning::OtherViolation, place,
                 "comparison of distinct pointer types '{}' and '{}'", left->type.plain(),
                 right->type.plain());
    }
  } else {
    const bool left_leads = left->type->is_pointer() || !is_pointer_like(*right);
    const Type type = (left_leads ? left : right)->type;
    Expr*& other = left_leads ? right : left;
    if (!is_null_pointer_constant(*other)) {
      if (!other->type->is_integer() || !type->is_pointer()) {
        reject_operands(op, *left, *right, place);
      }
      unit_.warn(Warning::OtherViolation, place, "comparison between a pointer and an integer");
    }
    other = convert(other, type);
  }
  if (left->is(ExprKind::Integer) && right->is(ExprKind::Integer)) {
    return fold_binary(op, left, right, types_.int_type(), place);
  }
  if (folding != Folding::Ordinary) {
    if (Expr* folded = fold_addresses(op, *left, *right, place)) {
      return folded;
    }
  }
  return make<BinaryExpr>(ExprKind::Comparison, types_.int_type(), place.use, op, left, right);
}

Type Checker::conditional_type(const Expr& if_true, const Expr& if_false, Place place) {
  const Type first = if_true.type.plain();
  const Type second = if_false.type.plain();
  if (first->is_arithmetic() && second->is_arithmetic()) {
    return common_type(promoted_type(if_true), promoted_type(if_false));
  }
  if (first->is_void() || second->is_void()) {
    return types_.void_type();
  }
  if (first->is_pointer() && second->is_pointer()) {
    return conditional_pointer_type(if_true, if_false, place);
  }
  if (compatible(first, second)) {
    return first;
  }
  const Type pointer = first->is_pointer() ? first : second;
  const Expr& other = first->is_pointer() ? if_false : if_true;
  if (!pointer->is_pointer() || !(other.type->is_integer() || is_pointer_like(other))) {
    unit_.reject(place, "the results of a conditional have incompatible types '{}' and '{}'", first,
                 second);
  }
  if (!is_null_pointer_constant(other)) {
    unit_.warn(Warning::OtherViolation, place,
               "the results of a conditional are a pointer and an integer");
  }
  return pointer;
}

Type Checker::conditional_pointer_type(const Expr& if_true, const Expr& if_false, Place place) {
  if (is_null_pointer_constant(if_false)) {
    return if_true.type.plain();
  }
  if (is_null_pointer_constant(if_true)) {
    return if_false.type.plain();
  }
  const Type first = if_true.type->element;
  const Type second = if_false.type->element;
  const Qualifiers qualifiers = first.qualifiers() | second.qualifiers();
  if (compatible(first.plain(), second.plain())) {
    return types_.pointer_to(types_.composite(first.node(), second.node()).with(qualifiers));
  }
  if (!first->is_void() && !second->is_void()) {
    unit_.warn(Warning::OtherViolation, place,
               "the results of a conditional have distinct pointer types '{}' and '{}'",
               if_true.type.plain(), if_false.type.plain());
  }
  return types_.pointer_to(types_.void_type().with(qualifiers.without(Qualifier::Atomic)));
}

Expr* Checker::conditional(Expr* test, Expr* if_true, Expr* if_false, Place place) {
  test = condition(test);
  const std::optional<bool> truth = constant_truth(*test);
  if (if_true == nullptr) {
    const SavedValue saved = truth ? SavedValue{nullptr, test} : save(promote(test));
    return after(saved.setup, conditional(saved.value, saved.value, if_false, place));
  }
  if_true = rvalue(if_true);
  if_false = rvalue(if_false);
  const Type type = conditional_type(*if_true, *if_false, place);
  if (truth) {
    return detached(convert(*truth ? if_true : if_false, type));
  }
  return make<ConditionalExpr>(ExprKind::Conditional, type, place.use, test, convert(if_true, type),
                               convert(if_false, type));
}

Expr* Checker::assign(Expr* target, Expr* source, Place place) {
  require_modifiable(*target, "assignment", place);
  source = transfer(source, target->type, Transfer::Assignment, place);
  return make<BinaryExpr>(ExprKind::Assign, target->type.plain(), place.use, Operator::Comma,
                          target, source);
}

Expr* Checker::update(Operator op, Expr* target, Expr* operand, bool gives_old_value, Place place) {
  require_modifiable(*target, "modification", place);
  const Type type = target->type.plain();
  operand = rvalue(operand);
  Operation types{type, operand->type, type};
  if (type->is_pointer() && operand->type->is_integer() &&
      (op == Operator::Add || op == Operator::Subtract)) {
    operand = element_count(type, operand, op, place);
  } else {
    types = operation(op, *target, *operand, place);
    if (types.result->is_vector() != type->is_vector()) {
      reject_operands(op, *target, *operand, place);
    }
    operand = convert(operand, types.right);
  }
  return make<UpdateExpr>(ExprKind::Update, type, place.use, op, gives_old_value, target, operand,
                          types.left, types.result);
}

SavedValue Checker::save(Expr* value) {
  if (is_arithmetic_constant(*value)) {
    return {nullptr, value};
  }
  const Type type = value->type.plain();
  Expr* name = reference(hidden_local(type, value->place()), value->position);
  return {make<BinaryExpr>(ExprKind::Assign, type, value->position, Operator::Comma, name, value),
          name};
}

Expr* Checker::after(Expr* effect, Expr* result) {
  if (effect == nullptr) {
    return result;
  }
  return make<BinaryExpr>(ExprKind::Comma, result->type.plain(), result->position, Operator::Comma,
                          effect, result);
}

}  // namespace kit::lang::c
