// Leaves, and the conversions that C makes by itself or for a cast.
#include "kit/lang/c/check/checker.h"
#include "kit/lang/c/check/constant_objects.h"
#include "kit/lang/c/check/initializer.h"

namespace kit::lang::c {

namespace {

const char* describe(Transfer purpose) {
  constexpr const char* nouns[] = {"assignment", "initialisation", "argument", "return"};
  return nouns[to_index(purpose)];
}

bool differ_only_in_sign(Type left, Type right) {
  return left->is_integer() && right->is_integer() && left->size == right->size &&
         (left->is_signed != right->is_signed || left->size == 1);
}

bool is_pointer_like(Type type) {
  return type->is_pointer() || type->is(TypeKind::Nullptr);
}

bool can_cast(Type to, Type from) {
  if (to->is_vector() || from->is_vector()) {
    const auto is_bits = [](Type type) { return type->is_vector() || type->is_integer(); };
    return is_bits(to) && is_bits(from) && to->size == from->size;
  }
  if (from->is(TypeKind::Nullptr)) {
    return to->is_pointer() || to->is(TypeKind::Bool);
  }
  if (to->is_pointer() || from->is_pointer()) {
    return (to->is_pointer() || to->is_integer()) && (from->is_pointer() || from->is_integer());
  }
  return to->is_arithmetic() && from->is_arithmetic();
}

}  // namespace

const Field* bit_field_of(const Expr& expression) {
  for (const Expr* source = &expression;;) {
    switch (source->kind) {
      case ExprKind::Member: {
        const Field* field = source->as<MemberExpr>().field;
        return field->is_bit_field ? field : nullptr;
      }
      case ExprKind::Assign:
        source = source->as<BinaryExpr>().left;
        break;
      case ExprKind::Comma:
        source = source->as<BinaryExpr>().right;
        break;
      case ExprKind::Update:
        source = source->as<UpdateExpr>().target;
        break;
      default:
        return nullptr;
    }
  }
}

Expr* Checker::integer(Type type, Int128 value, Position position) {
  const auto low = static_cast<uint64_t>(wrap(value, type));
  const IntegerExpr constant{{ExprKind::Integer, type, position}, low};
  if (type->size > sizeof low) {
    return unit_.trees.make<WideIntegerExpr>(constant, static_cast<uint64_t>(value >> 64));
  }
  return unit_.trees.make<IntegerExpr>(constant);
}

Expr* Checker::floating(Type type, SoftFloat value, Position position) {
  return make<FloatExpr>(ExprKind::Float, type, position, value);
}

Expr* Checker::string(Type element, std::string_view bytes, Position position) {
  const Type type = types_.array_of(element, bytes.size() / element->size);
  Expr* literal = make<StringExpr>(ExprKind::String, type, position, unit_.trees.copy(bytes));
  literal->is_lvalue = true;
  return literal;
}

Expr* Checker::pair(Expr* real, Expr* imaginary, Position position) {
  const Type type = types_.complex_of(real->type);
  return make<BinaryExpr>(ExprKind::Pair, type, position, Operator::Comma, real, imaginary);
}

Expr* Checker::reference(Local& local, Position position) {
  Expr* name = make<LocalExpr>(ExprKind::Local, local.type, position, &local);
  name->is_lvalue = true;
  return name;
}

Expr* Checker::reference(Global& global, Position position) {
  Expr* name = make<GlobalExpr>(ExprKind::Global, global.type, position, &global);
  name->is_lvalue = !global.type->is_function();
  return name;
}

Local& Checker::hidden_local(Type type, Place place) {
  Local& local = *unit_.trees.make<Local>();
  local.kind = EntityKind::Local;
  local.type = type;
  local.place = place;
  return local;
}

Expr* Checker::rvalue_of_other(Expr* expression) {
  const Type type = expression->type;
  if (type->is_array()) {
    return pointer_to(expression, type.element());
  }
  if (type->is_function()) {
    return pointer_to(expression, type);
  }
  if (type->is_record() && !type->is_complete) {
    unit_.reject(expression->place(), "use of a value of the incomplete type '{}'", type);
  }
  Expr* constant = expression->is_lvalue ? read_constant_object(*this, *expression) : nullptr;
  return constant != nullptr ? constant : expression;
}

Expr* Checker::detached(Expr* value) {
  const Type type = value->type.plain();
  if (!value->is_lvalue && value->type == type && bit_field_of(*value) == nullptr) {
    return value;
  }
  return make<UnaryExpr>(ExprKind::Convert, type, value->position, Operator::Add, value);
}

Type Checker::promoted(Type type) {
  type = type->is(TypeKind::Enum) ? type->element : type.plain();
  return type->is_integer() && type->kind < TypeKind::Int ? types_.int_type() : type;
}

Type Checker::promoted_type(const Expr& value) {
  const Type int_type = types_.int_type();
  if (value.type->kind > TypeKind::Int && value.type->is_integer()) {
    const Field* field = bit_field_of(value);
    if (field != nullptr && field->bits.width <= int_type->width()) {
      const bool fits = field->bits.width < int_type->width() || value.type->is_signed;
      return fits ? int_type : types_.unsigned_version(int_type);
    }
    if (field != nullptr && field->bits.width < value.type->width() &&
        value.type->size == sizeof(uint64_t)) {
      return types_.with_precision(promoted(value.type), field->bits.width);
    }
  }
  return promoted(value.type);
}

Type Checker::argument_type(Type type) {
  return type->is(TypeKind::Float) ? types_.basic(TypeKind::Double) : promoted(type);
}

Expr* Checker::promote_argument(Expr* expression) {
  Expr* value = rvalue(expression);
  if (value->type->is_void()) {
    unit_.reject(value->place(), "an argument has type 'void'");
  }
  return convert(value, argument_type(promoted_type(*value)));
}

Expr* Checker::convert_to_other(Expr* value, Type type) {
  if (Expr* folded = fold_conversion(value, type)) {
    return folded;
  }
  return make<UnaryExpr>(ExprKind::Convert, type, value->position, Operator::Add, value);
}

Type Checker::common_real_type(Type left, Type right) {
  if ((left->precision | right->precision) != 0 && left->is_integer() && right->is_integer()) {
    const auto rank = [](Type type) {
      return std::pair(type->precision != 0 ? type->precision : type->width(), !type->is_signed);
    };
    return rank(left) < rank(right) ? right : left;
  }
  if (left->kind < right->kind) {
    std::swap(left, right);
  }
  const bool holds_both =
      left->is_float() || !left->is_signed || right->is_signed || left->size > right->size;
  return holds_both ? left : types_.unsigned_version(left);
}

Type Checker::common_type(Type left, Type right) {
  if (left == right) {
    return left;
  }
  if (!left->is_complex() && !right->is_complex()) {
    return common_real_type(left, right);
  }
  const auto part = [this](Type type) {
    return promoted(type->is_complex() ? type->element : type);
  };
  return types_.complex_of(common_real_type(part(left), part(right)));
}

Expr* Checker::transfer(Expr* expression, Type type, Transfer purpose, Place place) {
  Expr* value = rvalue(expression);
  const Type source = value->type.plain();
  type = type.plain();
  if (source == type && !type->is_void()) {
    return value;
  }
  if (type->is_arithmetic() && source->is_arithmetic()) {
    return convert_to_other(value, type);
  }
  if (type->is_pointer() && (is_pointer_like(source) || source->is_integer())) {
    return transfer_to_pointer(value, type, purpose, place);
  }
  if (type->is(TypeKind::Bool) && is_pointer_like(source)) {
    return convert_to_other(value, type);
  }
  if (type->is_integer() && source->is_pointer()) {
    unit_.warn(Warning::IntConversion, place,
               "{} makes an integer '{}' from a pointer '{}' without a cast", describe(purpose),
               type, source);
    return convert_to_other(value, type);
  }
  if ((type->is(TypeKind::Nullptr) && is_null_pointer_constant(*value)) ||
      (type->is_vector() && source->is_vector() && type->size == source->size &&
       type->element->machine == source->element->machine)) {
    return convert_to_other(value, type);
  }
  if (purpose == Transfer::Argument && type->is(TypeKind::Union) && type->record().is_transparent) {
    return transfer_to_union(value, type, true, place);
  }
  if (source->is_void()) {
    unit_.reject(place, "{} needs a value, but the expression has type 'void'", describe(purpose));
  }
  unit_.reject(place, "incompatible types in {}: cannot convert '{}' to '{}'", describe(purpose),
               source, type);
}

Expr* Checker::transfer_to_pointer(Expr* value, Type type, Transfer purpose, Place place) {
  if (value->type->is_pointer()) {
    check_pointees(type, value->type.plain(), purpose, place);
    return value;
  }
  if (!is_null_pointer_constant(*value)) {
    unit_.warn(Warning::IntConversion, place,
               "{} makes a pointer '{}' from an integer '{}' without a cast", describe(purpose),
               type, value->type.plain());
  }
  return convert_to_other(value, type);
}

void Checker::check_pointees(Type target, Type source, Transfer purpose, Place place) {
  const Type to = target->element;
  const Type from = source->element;
  if (to->is_void() || from->is_void() || compatible(to.plain(), from.plain())) {
    // Only the qualifiers matter.
  } else if (differ_only_in_sign(to, from)) {
    unit_.extension(place, "converting between pointers to types of different sign");
  } else {
    unit_.warn(Warning::IncompatiblePointers, place,
               "incompatible pointer types in {}: '{}' is converted to '{}'", describe(purpose),
               source, target);
    return;
  }
  const Qualifiers lost = from.qualifiers().without(to.qualifiers());
  if (lost.has({Qualifier::Const, Qualifier::Volatile}) && !from->is_function()) {
    unit_.warn(Warning::DiscardedQualifiers, place,
               "{} discards qualifiers: '{}' is converted to '{}'", describe(purpose), source,
               target);
  }
}

Expr* Checker::transfer_to_union(Expr* value, Type type, bool is_transparent, Place place) {
  const Type source = value->type.plain();
  const auto accepts = [&](Type member) {
    if (!is_transparent || !member->is_pointer()) {
      return compatible(member.plain(), source);
    }
    return is_null_pointer_constant(*value) ||
           (source->is_pointer() && (source->element->is_void() || member->element->is_void() ||
                                     compatible(member->element.plain(), source->element.plain())));
  };
  for (const Field& field : type->record().fields) {
    if (field.name != NameId::None && accepts(field.type)) {
      InitializerBuilder builder(*this, type, folding == Folding::StaticInitializer);
      builder.open_brace(place);
      builder.begin_designation();
      builder.designate_member(field.name, place);
      builder.add(convert(value, field.type));
      builder.close_brace();
      return detached(builder.compound_literal(place));
    }
  }
  unit_.reject(place, "'{}' has no member of type '{}'", type, source);
}

Expr* Checker::cast(Type type, Expr* expression, Place place) {
  type = type.plain();
  Expr* value = rvalue(expression);
  if (type->is_void()) {
    return make<UnaryExpr>(ExprKind::Convert, type, place.use, Operator::Add, value);
  }
  const Type source = value->type.plain();
  if (source == type) {
    return detached(value);
  }
  if (!type->is_complete && !type->is_function()) {
    unit_.reject(place, "cannot cast to the incomplete type '{}'", type);
  }
  if (type->is(TypeKind::Union)) {
    return transfer_to_union(value, type, false, place);
  }
  if (!can_cast(type, source)) {
    unit_.reject(place, "cannot cast '{}' to '{}'", source, type);
  }
  Expr* converted = convert_to_other(value, type);
  converted->position = place.use;
  return converted;
}

Expr* Checker::condition(Expr* expression) {
  Expr* value = rvalue(expression);
  if (!value->type->is_scalar()) {
    unit_.reject(value->place(), "a scalar is required here, not '{}'", value->type.plain());
  }
  return value;
}

const IntegerExpr& Checker::integer_constant(Expr* expression, const char* what) {
  const Expr& value = *rvalue(expression);
  if (!value.is(ExprKind::Integer) || !value.type->is_integer()) {
    unit_.reject(value.place(), "{} is not an integer constant", what);
  }
  return value.as<IntegerExpr>();
}

}  // namespace kit::lang::c
