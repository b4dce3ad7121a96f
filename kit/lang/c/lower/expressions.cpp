// The walk over expressions: for their value, for their effects alone, or for a branch.
//
// A chain of left-associative operators is as deep as it is long, so each of these goes down the
// tree's left edge in a loop, and recurses only into right operands.
#include "kit/lang/c/lower/function_lowering.h"
#include "kit/lang/c/tree/constant.h"

namespace kit::lang::c {

using ir::Op;
using ir::Operand;

namespace {

bool is_link(const Expr& expression) {
  return expression.kind >= ExprKind::Convert && expression.kind <= ExprKind::PointerDifference;
}

/// Whether a conversion gives zero just when its operand is zero.
bool keeps_truth(const UnaryExpr& conversion) {
  const Type from = conversion.operand->type;
  const Type to = conversion.type;
  return from->is_scalar() &&
         (to->is(TypeKind::Bool) || (!from->is_float() && !from->is_complex() &&
                                     !to->is_complex() && to->size >= from->size));
}

}  // namespace

Operand FunctionLowering::value(const Expr& expression, Operand into) {
  if (expression.is(ExprKind::Local)) {
    Local& local = *expression.as<LocalExpr>().local;
    if (is_direct(local)) {
      return variable(local);
    }
  } else if (expression.is(ExprKind::Integer)) {
    return integer_constant(expression.as<IntegerExpr>());
  }
  const Descent descent(*this, expression);
  return compound_value(expression, into);
}

Operand FunctionLowering::compound_value(const Expr& expression, Operand into) {
  switch (expression.kind) {
    case ExprKind::Float:
      return builder_.constant(expression.type->machine, expression.as<FloatExpr>().value.bits());
    case ExprKind::LabelAddress: {
      const Label& label = *expression.as<LabelAddressExpr>().label;
      return label.number != 0 ? Operand::immediate(ir::Type::Ptr, label.number)
                               : builder_.produce({.op = Op::LoadLabelAddr}, ir::Type::Ptr,
                                                  {Operand::label(label.id)});
    }
    case ExprKind::AddressOf:
    case ExprKind::PointerOffset:
      return address_of(pointee(expression, Use::Address).address, into);
    case ExprKind::Unary:
      return unary(expression.as<UnaryExpr>(), into);
    case ExprKind::Convert:
    case ExprKind::Arithmetic:
    case ExprKind::Comparison:
    case ExprKind::PointerDifference:
      return chain(expression, into);
    case ExprKind::Logical:
      return truth_value(expression, into);
    case ExprKind::Comma:
      effects(*expression.as<BinaryExpr>().left);
      return value(*expression.as<BinaryExpr>().right, into);
    case ExprKind::Assign:
      return assign(expression.as<BinaryExpr>(), true);
    case ExprKind::Pair: {
      const auto [real, imaginary] = operands(expression.as<BinaryExpr>());
      return join(expression.type, {real, imaginary});
    }
    case ExprKind::Conditional:
      return conditional(expression.as<ConditionalExpr>(), into, !expression.type->is_void());
    case ExprKind::Update:
      return update(expression.as<UpdateExpr>(), true);
    case ExprKind::Call:
      return call(expression.as<CallExpr>());
    case ExprKind::Builtin:
      return builtin(expression.as<BuiltinExpr>());
    case ExprKind::Statement:
      return statement_expression(expression.as<StatementExpr>());
    default: {
      const Location location = locate(expression, Use::Access);
      pinpoint(expression);
      return load(location, into);
    }
  }
}

void FunctionLowering::evaluate_into(const Expr& expression, Operand variable) {
  const Operand result = value(expression, variable.kept());
  if (result != variable.kept()) {
    builder_.assign(variable, result);
  }
}

void FunctionLowering::effects(const Expr& expression) {
  const Descent descent(*this, expression);
  switch (expression.kind) {
    case ExprKind::Assign:
      assign(expression.as<BinaryExpr>(), false);
      return;
    case ExprKind::Update:
      update(expression.as<UpdateExpr>(), false);
      return;
    case ExprKind::Conditional:
      conditional(expression.as<ConditionalExpr>(), {}, false);
      return;
    case ExprKind::Comma: {
      ScratchList terms(terms_);
      const Expr* first = &expression;
      for (; first->is(ExprKind::Comma); first = first->as<BinaryExpr>().left) {
        terms.push(first->as<BinaryExpr>().right);
      }
      effects(*first);
      while (!terms.empty()) {
        effects(*terms.pop());
      }
      return;
    }
    case ExprKind::Logical: {
      const auto& logical = expression.as<BinaryExpr>();
      Label done;
      branch(*logical.left, logical.op == Operator::LogicalOr, done);
      if (is_reachable_) {
        effects(*logical.right);
      }
      return place(done);
    }
    default:
      break;
  }
  if (expression.is(ExprKind::Convert) && expression.type->is_void()) {
    effects(*expression.as<UnaryExpr>().operand);
  } else if (expression.is(ExprKind::Local) && !expression.type.has(Qualifier::Volatile)) {
    // `(void)x` is a way to say that x is unused, which it may be because it has no value.
  } else {
    builder_.discard(value(expression));
  }
}

Operand FunctionLowering::integer_constant(const IntegerExpr& constant) {
  const ir::Type type = constant.type->machine;
  const auto low = static_cast<int64_t>(constant.low);
  if (type == ir::Type::I128 && constant.value() != low) {
    return builder_.constant(type, constant.value());
  }
  return Operand::immediate(type, low);
}

Operand FunctionLowering::zero(ir::Type type) {
  return ir::is_float(type) ? builder_.constant(type, 0) : Operand::immediate(type, 0);
}

std::pair<Operand, Operand> FunctionLowering::operands(const BinaryExpr& binary) {
  if (is_reversed(binary)) {
    const Operand right = value(*binary.right);
    return {value(*binary.left), right};
  }
  const Operand left = value(*binary.left);
  return {left, value(*binary.right)};
}

Operand FunctionLowering::chain(const Expr& last, Operand into) {
  ScratchList links(links_);
  const Expr* first = &last;
  while (is_link(*first)) {
    Link link{first};
    if (first->is(ExprKind::Convert)) {
      first = first->as<UnaryExpr>().operand;
    } else {
      const auto& binary = first->as<BinaryExpr>();
      link.right = is_reversed(binary) ? value(*binary.right) : Operand();
      first = binary.left;
    }
    links.push(link);
  }
  Operand result = value(*first);
  while (!links.empty()) {
    const Link link = links.pop();
    result = apply_link(link, result, links.empty() ? into : Operand());
  }
  return result;
}

Operand FunctionLowering::apply_link(const Link& link, Operand left, Operand into) {
  const Expr& expression = *link.expression;
  if (expression.is(ExprKind::Convert)) {
    pinpoint(expression);
    return convert(left, expression.as<UnaryExpr>().operand->type, expression.type, into);
  }
  const auto& binary = expression.as<BinaryExpr>();
  const Operand right = link.right.is_none() ? value(*binary.right) : link.right;
  pinpoint(expression);
  if (expression.is(ExprKind::Arithmetic)) {
    return arithmetic(binary.op, expression.type, left, right, into);
  }
  const Type type = binary.left->type;
  if (expression.is(ExprKind::PointerDifference)) {
    return pointer_difference(type, left, right);
  }
  if (expression.type->is_vector()) {
    return vector_binary(binary.op, type->is_vector() ? type : binary.right->type, expression.type,
                         left, right);
  }
  return produce({.op = Op::Zext}, expression.type->machine, into,
                 compare(binary.op, type, left, right));
}

Operand FunctionLowering::unary(const UnaryExpr& unary, Operand into) {
  const Type type = unary.operand->type;
  if (unary.op == Operator::Not && unary.operand->is(ExprKind::Logical)) {
    return truth_value(unary, into);
  }
  const Operand source = value(*unary.operand);
  pinpoint(unary);
  if (unary.op == Operator::Not) {
    return produce({.op = Op::Zext}, unary.type->machine, into,
                   compare_with_zero(Operator::Equal, type, source));
  }
  if (type->is_composite()) {
    return type->is_vector() ? vector_unary(unary.op, type, source)
                             : complex_unary(unary.op, type, source);
  }
  if (type->precision != 0) {
    return cut(
        unary.op == Operator::Negate ? negate(type, source) : builder_.unary(Op::Not, source),
        type);
  }
  return unary.op == Operator::Negate ? negate(type, source, into)
                                      : produce({.op = Op::Not}, source.type(), into, source);
}

Operand FunctionLowering::truth_value(const Expr& expression, Operand into) {
  const ir::Type type = expression.type->machine;
  Label is_false;
  Label done;
  branch(expression, false, is_false);
  const Operand result = into.is_none() ? builder_.temporary(type) : into;
  if (is_reachable_) {
    builder_.assign(result, Operand::immediate(type, 1));
    jump(done);
  }
  place(is_false);
  if (is_reachable_) {
    builder_.assign(result, zero(type));
  }
  place(done);
  return result;
}

Operand FunctionLowering::conditional(const ConditionalExpr& first, Operand into, bool is_wanted) {
  const Operand result =
      is_wanted && into.is_none() ? builder_.temporary(types_.of(first.type)) : into;
  const auto evaluate = [&](const Expr& arm) {
    if (is_reachable_) {
      is_wanted ? evaluate_into(arm, result) : effects(arm);
    }
  };
  Label done;
  const Expr* rest = &first;
  while (rest->is(ExprKind::Conditional)) {
    const auto& choice = rest->as<ConditionalExpr>();
    Label otherwise;
    branch(*choice.condition, false, otherwise);
    evaluate(*choice.if_true);
    jump(done);
    place(otherwise);
    rest = choice.if_false;
  }
  evaluate(*rest);
  place(done);
  return result;
}

/// The right operand comes first, so that the address is not held across its calls.
Operand FunctionLowering::assign(const BinaryExpr& assignment, bool is_wanted) {
  const Expr& target = *assignment.left;
  const Expr& source = *assignment.right;
  if (assignment.type->is_composite()) {
    if (source.is_lvalue && !source.type.has(Qualifier::Atomic) &&
        !target.type.has(Qualifier::Atomic) && !is_wanted) {
      assign_composite(assignment);
      return {};
    }
  } else if (target.is(ExprKind::Local) && is_direct(*target.as<LocalExpr>().local)) {
    const Operand assigned = variable(*target.as<LocalExpr>().local);
    evaluate_into(source, assigned);
    return assigned;
  }
  const bool is_target_first = is_reversed(assignment);
  Location location = is_target_first ? locate(target, Use::Access) : Location();
  Operand result = value(source);
  location = is_target_first ? location : locate(target, Use::Access);
  pinpoint(assignment);
  if (!is_wanted) {
    store(location, result);
    return {};
  }
  return store_and_keep(location, result);
}

/// Copies from one object to another, with no value in between.
void FunctionLowering::assign_composite(const BinaryExpr& assignment) {
  const bool is_target_first = is_reversed(assignment);
  const Location first =
      locate(is_target_first ? *assignment.left : *assignment.right, Use::Access);
  const Location second =
      locate(is_target_first ? *assignment.right : *assignment.left, Use::Access);
  pinpoint(assignment);
  is_target_first ? copy(first, second) : copy(second, first);
}

Operand FunctionLowering::update(const UpdateExpr& update, bool is_wanted) {
  const bool is_target_first = is_reversed(update);
  Location location = is_target_first ? locate(*update.target, Use::Access) : Location();
  const Operand operand = value(*update.operand);
  location = is_target_first ? location : locate(*update.target, Use::Access);
  pinpoint(update);
  if (location.type.has(Qualifier::Atomic)) {
    const Operand result = atomic_update(update, location, operand);
    if (!is_wanted) {
      builder_.discard(result);
    }
    return result;
  }
  const Operand old = load(location.kept());
  const Operand into = location.address.is_local() ? location.address : Operand();
  if (is_wanted && update.gives_old_value) {
    const Operand saved = builder_.snapshot(old);
    store(location, updated_value(update, old.kept(), operand, into));
    return saved;
  }
  const Operand result = updated_value(update, old, operand, into);
  if (is_wanted) {
    return store_and_keep(location, result);
  }
  store(location, result);
  return {};
}

Operand FunctionLowering::updated_value(const UpdateExpr& update, Operand old, Operand operand,
                                        Operand into) {
  const Type type = update.type;
  if (type->is_pointer()) {
    return address_of(index_address(builder_.dereference(old), operand, type->element), into);
  }
  const Operand left = convert(old, type, update.left_type);
  if (update.result_type == type) {
    return arithmetic(update.op, type, left, operand, into);
  }
  return convert(arithmetic(update.op, update.result_type, left, operand), update.result_type, type,
                 into);
}

Operand FunctionLowering::statement_expression(const StatementExpr& expression) {
  open_block(*expression.block);
  Operand result;
  if (is_reachable_ && expression.result != nullptr) {
    move_to(expression.result->position);
    result = value(*expression.result);
    result = result.is_none() ? result : builder_.snapshot(result);
  } else if (!expression.type->is_void()) {
    result = builder_.temporary(types_.of(expression.type));
  }
  close_block(*expression.block);
  resume();
  return result;
}

void FunctionLowering::branch(const Expr& expression, bool sense, Label& target) {
  if (!is_reachable_) {
    return;
  }
  const Descent descent(*this, expression);
  if (expression.is(ExprKind::Comparison) &&
      !expression.as<BinaryExpr>().left->type->is_complex()) {
    const auto& comparison = expression.as<BinaryExpr>();
    const auto [left, right] = operands(comparison);
    const ir::Condition condition = condition_for(comparison.op, comparison.left->type);
    pinpoint(expression);
    builder_.branch(sense ? condition : negated(condition), left, right, id_of(target));
  } else if (expression.is(ExprKind::Logical)) {
    branch_on_logical(expression.as<BinaryExpr>(), sense, target);
  } else if (expression.is(ExprKind::Unary) && expression.as<UnaryExpr>().op == Operator::Not) {
    branch(*expression.as<UnaryExpr>().operand, !sense, target);
  } else if (expression.is(ExprKind::Convert) && keeps_truth(expression.as<UnaryExpr>())) {
    branch(*expression.as<UnaryExpr>().operand, sense, target);
  } else if (expression.is(ExprKind::Builtin) &&
             expression.as<BuiltinExpr>().builtin == Builtin::Expect) {
    branch_on_expected(expression.as<BuiltinExpr>(), sense, target);
  } else if (expression.is(ExprKind::Comma)) {
    effects(*expression.as<BinaryExpr>().left);
    branch(*expression.as<BinaryExpr>().right, sense, target);
  } else if (const std::optional<bool> truth = constant_truth(expression)) {
    if (*truth == sense) {
      jump(target);
    }
  } else {
    const Operand scalar = value(expression);
    pinpoint(expression);
    branch_on_value(scalar, expression.type, sense, target);
  }
}

void FunctionLowering::branch_on_logical(const BinaryExpr& last, bool sense, Label& target) {
  // Any term of this truth decides the whole chain.
  const bool deciding = last.op == Operator::LogicalOr;
  ScratchList terms(terms_);
  const Expr* first = last.left;
  while (first->is(ExprKind::Logical) && first->as<BinaryExpr>().op == last.op) {
    terms.push(first->as<BinaryExpr>().right);
    first = first->as<BinaryExpr>().left;
  }
  terms.push(first);
  Label after;
  while (!terms.empty()) {
    branch(*terms.pop(), deciding, deciding == sense ? target : after);
  }
  branch(*last.right, sense, target);
  place(after);
}

/// The unlikely side begins with an expectation that fails, which leaves the branch itself fused.
void FunctionLowering::branch_on_expected(const BuiltinExpr& hint, bool sense, Label& target) {
  const bool likely = *constant_truth(*hint.arguments[1]);
  Label past;
  branch(*hint.arguments[0], likely, likely == sense ? target : past);
  if (is_reachable_) {
    builder_.discard(
        builder_.binary(Op::Expect, zero(ir::Type::I32), Operand::immediate(ir::Type::I32, 1)));
  }
  if (likely != sense) {
    jump(target);
    place(past);
  }
}

void FunctionLowering::branch_on_value(Operand scalar, Type type, bool sense, Label& target) {
  const Operator op = sense ? Operator::NotEqual : Operator::Equal;
  if (type->is_complex()) {
    builder_.branch(ir::Condition::Ne, compare_with_zero(op, type, scalar), zero(ir::Type::I1),
                    id_of(target));
  } else {
    builder_.branch(condition_for(op, type), scalar, zero(scalar.type()), id_of(target));
  }
}

}  // namespace kit::lang::c
