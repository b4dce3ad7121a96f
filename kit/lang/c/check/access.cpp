// The operators that name objects or ask about them, and calls.
#include "kit/lang/c/check/checker.h"
#include "kit/lang/c/check/library_folding.h"

namespace kit::lang::c {

namespace {

/// The local that `object` is or is a part of, or null.
Local* enclosing_local(const Expr& object) {
  const Expr* whole = &object;
  while (whole->is(ExprKind::Member) || whole->is(ExprKind::Part)) {
    whole = whole->is(ExprKind::Member) ? whole->as<MemberExpr>().record
                                        : whole->as<UnaryExpr>().operand;
  }
  if (whole->is(ExprKind::CompoundLiteral)) {
    return whole->as<CompoundLiteralExpr>().object;
  }
  return whole->is(ExprKind::Local) ? whole->as<LocalExpr>().local : nullptr;
}

bool is_bit_field(const Expr& object) {
  return object.is(ExprKind::Member) && object.as<MemberExpr>().field->is_bit_field;
}

/// For a message: the name of a variable, function or member, or else `fallback`.
std::string quoted_name(const Expr& expression, const char* fallback, const Unit& unit) {
  NameId name = NameId::None;
  if (expression.is(ExprKind::Local)) {
    name = expression.as<LocalExpr>().local->name;
  } else if (expression.is(ExprKind::Global)) {
    name = expression.as<GlobalExpr>().global->name;
  } else if (expression.is(ExprKind::Member)) {
    name = expression.as<MemberExpr>().field->name;
  }
  return name == NameId::None ? fallback : std::string("'").append(unit.spelling(name)).append("'");
}

}  // namespace

void Checker::mark_addressed(const Expr& object) {
  if (Local* local = enclosing_local(object)) {
    local->is_addressed = true;
  }
}

Expr* Checker::pointer_to(Expr* object, Type pointee) {
  const Type type = types_.pointer_to(pointee);
  if (object->is(ExprKind::Member) || object->is(ExprKind::Dereference)) {
    // The traditional `offsetof` must be an integer constant.
    const std::optional<AddressConstant> address = constant_address_of(*object);
    if (address && address->base == nullptr) {
      return integer(type, address->offset, object->position);
    }
  }
  return make<UnaryExpr>(ExprKind::AddressOf, type, object->position, Operator::And, object);
}

Expr* Checker::address_of(Expr* object, Place place) {
  if (!object->is_lvalue && !object->type->is_function()) {
    unit_.reject(place, "the operand of unary & is not an lvalue");
  }
  if (is_bit_field(*object)) {
    unit_.reject(place, "cannot take the address of the bit-field '{}'",
                 object->as<MemberExpr>().field->name);
  }
  if (Local* local = enclosing_local(*object)) {
    if (local->is_register) {
      unit_.error(place, "cannot take the address of the register variable '{}'", local->name);
    }
    local->is_addressed = true;
  }
  return pointer_to(object, object->type);
}

Expr* Checker::dereference(Expr* pointer, Place place) {
  pointer = rvalue(pointer);
  if (!pointer->type->is_pointer()) {
    unit_.reject(place, "cannot dereference '{}', which is not a pointer", pointer->type.plain());
  }
  const Type type = pointer->type->element;
  Expr* object =
      make<UnaryExpr>(ExprKind::Dereference, type, place.use, Operator::Multiply, pointer);
  object->is_lvalue = !type->is_function();
  return object;
}

Expr* Checker::subscript(Expr* left, Expr* right, Place place) {
  left = left->type->is_vector() ? pointer_to(left, left->type.element()) : rvalue(left);
  right = rvalue(right);
  if (right->type->is_pointer()) {
    std::swap(left, right);
  }
  if (!left->type->is_pointer() || left->type->element->is_function()) {
    unit_.reject(place, "cannot subscript '{}', which is neither an array nor a pointer to objects",
                 left->type.plain());
  }
  if (!right->type->is_integer()) {
    unit_.reject(place, "a subscript must be an integer, not '{}'", right->type.plain());
  }
  return dereference(pointer_offset(left, right, Operator::Add, place), place);
}

Expr* Checker::member(Expr* record, NameId name, Place place) {
  if (!record->type->is_record()) {
    unit_.reject(place, "cannot take the member '{}' of '{}', which is not a struct or union", name,
                 record->type.plain());
  }
  if (!record->type->is_complete) {
    unit_.reject(place, "cannot take a member of the incomplete type '{}'", record->type.plain());
  }
  const Field* field = record->type->record().find(name);
  if (field == nullptr) {
    unit_.reject(place, "'{}' has no member named '{}'", record->type.plain(), name);
  }
  while (true) {
    const Type type = field->type.with(record->type.qualifiers().without(Qualifier::Atomic));
    Expr* inner = make<MemberExpr>(ExprKind::Member, type, place.use, record, field);
    inner->is_lvalue = record->is_lvalue;
    if (field->name == name) {
      return inner;
    }
    record = inner;
    field = type->record().find(name);
  }
}

Expr* Checker::call(Expr* callee, std::span<Expr*> arguments, Place place) {
  if (!callee->is(ExprKind::Global) || !callee->type->is_function()) {
    callee = rvalue(callee);
    if (!callee->type->is_pointer() || !callee->type->element->is_function()) {
      unit_.reject(place, "cannot call '{}', which is not a function", callee->type.plain());
    }
  }
  const FunctionType& function =
      (callee->type->is_pointer() ? callee->type->element : callee->type)->function();
  const size_t fixed = function.parameters.size();
  if (arguments.size() < fixed ||
      (arguments.size() > fixed && function.has_prototype && !function.is_variadic)) {
    const std::string name = quoted_name(*callee, "the function", unit_);
    unit_.reject(place, "too {} arguments: {} takes {}{}, but gets {}",
                 arguments.size() < fixed ? "few" : "many", std::string_view(name),
                 function.is_variadic ? "at least " : "", fixed, arguments.size());
  }
  for (size_t index = 0; index < arguments.size(); ++index) {
    Expr*& argument = arguments[index];
    argument = index < fixed ? transfer(argument, function.parameters[index], Transfer::Argument,
                                        argument->place())
                             : promote_argument(argument);
  }
  const Type result = function.element;
  if (!result->is_complete && !result->is_void()) {
    unit_.reject(place, "the called function returns the incomplete type '{}'", result);
  }
  auto* made = make<CallExpr>(ExprKind::Call, result, place.use, callee,
                              unit_.trees.copy(std::span<Expr* const>(arguments)));
  Expr* folded = folding == Folding::Ordinary ? nullptr : fold_library_call(*this, *made);
  return folded != nullptr ? folded : made;
}

Expr* Checker::builtin(Builtin which, Type type, std::initializer_list<Expr*> arguments,
                       Position position, AtomicDetails atomic) {
  return make<BuiltinExpr>(ExprKind::Builtin, type, position, which, atomic,
                           unit_.trees.copy(std::span(arguments.begin(), arguments.size())));
}

Expr* Checker::size_of(Type type, Place place) {
  if (!type->is_complete && !type->is_void() && !type->is_function()) {
    unit_.reject(place, "cannot take the size of the incomplete type '{}'", type);
  }
  if (!type->is_complete) {
    unit_.extension(place, "taking the size of 'void' or of a function");
  }
  if (!type->has_variable_size) {
    return integer(types_.size_type(), type->size, place.use);
  }
  Local* size = type->array().size_variable;
  if (size == nullptr) {
    // An array of unspecified size, in a prototype, where nothing is evaluated.
    size = &hidden_local(types_.size_type(), place);
  }
  return detached(reference(*size, place.use));
}

Expr* Checker::size_of(Expr* operand, Place place) {
  if (is_bit_field(*operand)) {
    unit_.reject(place, "cannot take the size of a bit-field");
  }
  Expr* size = size_of(operand->type, place);
  return operand->type->has_variable_size ? after(rvalue(operand), size) : size;
}

uint32_t Checker::alignment_of(Type type, Place place) {
  if (!type->is_complete && !type->is_void() && !type->is_function()) {
    unit_.reject(place, "cannot take the alignment of the incomplete type '{}'", type);
  }
  return type.alignment();
}

uint32_t Checker::alignment_of(const Expr& operand, Place place) {
  if (is_bit_field(operand)) {
    unit_.reject(place, "cannot take the alignment of a bit-field");
  }
  uint32_t declared = 0;
  if (operand.is(ExprKind::Member)) {
    declared = operand.as<MemberExpr>().field->alignment;
  } else if (operand.is(ExprKind::Local)) {
    declared = operand.as<LocalExpr>().local->alignment;
  } else if (operand.is(ExprKind::Global)) {
    declared = operand.as<GlobalExpr>().global->alignment;
  }
  if (declared != 0) {
    return declared;
  }
  return operand.type->is_array() ? operand.type.alignment() : alignment_of(operand.type, place);
}

void Checker::require_modifiable(const Expr& object, const char* action, Place place) {
  const Type type = object.type;
  if (!object.is_lvalue) {
    unit_.reject(place, "{} of something that is not an lvalue", action);
  }
  if (type->is_array() || !type->is_complete) {
    unit_.reject(place, "{} of an object of {} type '{}'", action,
                 type->is_array() ? "array" : "incomplete", type);
  }
  if (type.has(Qualifier::Const) || (type->is_record() && type->record().has_const_member)) {
    const std::string name = quoted_name(object, "it", unit_);
    unit_.error(place, "{} of a read-only object: {} has the type '{}'", action,
                std::string_view(name), type);
  }
}

}  // namespace kit::lang::c
