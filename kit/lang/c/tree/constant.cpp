#include "kit/lang/c/tree/constant.h"

namespace kit::lang::c {

namespace {

constexpr unsigned widest = 128;

/// Follows an expression down to the object whose address it is, adding up offsets on the way.
class AddressWalk {
 public:
  std::optional<AddressConstant> run(const Expr& start, bool is_object) {
    is_object_ = is_object;
    const Expr* expression = &start;
    while (expression != nullptr) {
      expression = is_object_ ? step_into_object(*expression) : step_into_value(*expression);
    }
    if (!is_constant_) {
      return std::nullopt;
    }
    return AddressConstant{base_, static_cast<int64_t>(offset_)};
  }

 private:
  const Expr* finish(const Expr* base) {
    base_ = base;
    is_constant_ = true;
    return nullptr;
  }

  const Expr* step_into_object(const Expr& object) {
    switch (object.kind) {
      case ExprKind::String:
        return finish(&object);
      case ExprKind::Global:
        return object.as<GlobalExpr>().global->has(GlobalFlag::ThreadLocal) ? nullptr
                                                                            : finish(&object);
      case ExprKind::Member:
        offset_ += object.as<MemberExpr>().field->offset;
        return object.as<MemberExpr>().record;
      case ExprKind::Part:
        offset_ += object.as<UnaryExpr>().op == Operator::RealPart ? 0 : object.type->size;
        return object.as<UnaryExpr>().operand;
      case ExprKind::Dereference:
        is_object_ = false;
        return object.as<UnaryExpr>().operand;
      default:
        return nullptr;
    }
  }

  const Expr* step_into_value(const Expr& value) {
    switch (value.kind) {
      case ExprKind::Integer:
        offset_ += value.as<IntegerExpr>().low;
        return finish(nullptr);
      case ExprKind::LabelAddress:
        return finish(&value);
      case ExprKind::AddressOf:
        is_object_ = true;
        return value.as<UnaryExpr>().operand;
      case ExprKind::Convert: {
        const Expr* source = value.as<UnaryExpr>().operand;
        const bool keeps_bits = holds_addresses(value.type) && holds_addresses(source->type) &&
                                value.type->size == source->type->size;
        return keeps_bits ? source : nullptr;
      }
      case ExprKind::PointerOffset: {
        const auto& sum = value.as<PointerOffsetExpr>();
        const Type element = sum.type->element;
        return element->has_variable_size ? nullptr : add(sum.pointer, *sum.count, element->size);
      }
      case ExprKind::Arithmetic:
        return holds_addresses(value.type) ? step_into_sum(value.as<BinaryExpr>()) : nullptr;
      default:
        return nullptr;
    }
  }

  const Expr* step_into_sum(const BinaryExpr& sum) {
    if (sum.op == Operator::Subtract) {
      return add(sum.left, *sum.right, ~uint64_t{0});
    }
    if (sum.op != Operator::Add) {
      return nullptr;
    }
    return sum.left->is(ExprKind::Integer) ? add(sum.right, *sum.left, 1)
                                           : add(sum.left, *sum.right, 1);
  }

  const Expr* add(const Expr* rest, const Expr& count, uint64_t scale) {
    if (!count.is(ExprKind::Integer)) {
      return nullptr;
    }
    offset_ += count.as<IntegerExpr>().low * scale;
    return rest;
  }

  static bool holds_addresses(Type type) { return type->is_pointer() || type->is_integer(); }

  bool is_object_ = false;
  bool is_constant_ = false;
  const Expr* base_ = nullptr;
  uint64_t offset_ = 0;
};

/// `exact` is the mathematical result, unless `left_128_bits`.
FoldedInteger checked(Int128 exact, bool left_128_bits, Type type) {
  const Int128 wrapped = wrap(exact, type);
  const bool overflows = type->is_signed && (left_128_bits || wrapped != exact);
  return {wrapped, overflows ? FoldProblem::Overflow : FoldProblem::None};
}

Int128 negated(Int128 value) {
  return static_cast<Int128>(0 - static_cast<UInt128>(value));
}

FoldedInteger fold_product(Int128 left, Int128 right, Type type) {
  const auto product = static_cast<Int128>(static_cast<UInt128>(left) * right);
  if (type->width() < widest || left == 0) {
    return checked(product, false, type);
  }
  return checked(product, left == -1 ? right < 0 && product < 0 : product / left != right, type);
}

FoldedInteger fold_division(Operator op, Int128 left, Int128 right, Type type) {
  if (right == 0) {
    return {0, FoldProblem::DivisionByZero};
  }
  const bool is_quotient = op == Operator::Divide;
  if (!type->is_signed) {
    const auto dividend = static_cast<UInt128>(left);
    return {static_cast<Int128>(is_quotient ? dividend / right : dividend % right)};
  }
  if (right == -1) {
    const FoldedInteger quotient = checked(negated(left), left != 0 && negated(left) == left, type);
    return {is_quotient ? quotient.value : 0, quotient.problem};
  }
  return {is_quotient ? left / right : left % right};
}

FoldedInteger fold_shift(Operator op, Int128 left, Int128 right, Type type) {
  if (right < 0 || right >= type->width()) {
    const bool fills_with_ones = op == Operator::ShiftRight && type->is_signed && left < 0;
    return {fills_with_ones ? -1 : 0, FoldProblem::ShiftCount};
  }
  const auto count = static_cast<unsigned>(right);
  if (op == Operator::ShiftRight) {
    return {type->is_signed ? left >> count
                            : static_cast<Int128>(static_cast<UInt128>(left) >> count)};
  }
  const Int128 shifted = wrap(static_cast<Int128>(static_cast<UInt128>(left) << count), type);
  const bool overflows = type->is_signed && (left < 0 || shifted >> count != left);
  return {shifted, overflows ? FoldProblem::Overflow : FoldProblem::None};
}

bool holds(Operator op, bool less, bool equal, bool greater) {
  switch (op) {
    case Operator::Less:
      return less;
    case Operator::Greater:
      return greater;
    case Operator::LessEqual:
      return less || equal;
    case Operator::GreaterEqual:
      return greater || equal;
    case Operator::Equal:
      return equal;
    default:
      return !equal;
  }
}

}  // namespace

std::optional<AddressConstant> address_constant(const Expr& value) {
  return AddressWalk().run(value, false);
}

std::optional<AddressConstant> constant_address_of(const Expr& object) {
  return AddressWalk().run(object, true);
}

bool is_never_null(const AddressConstant& address) {
  return address.base != nullptr && !(address.base->is(ExprKind::Global) &&
                                      address.base->as<GlobalExpr>().global->has(GlobalFlag::Weak));
}

bool have_same_base(const AddressConstant& left, const AddressConstant& right) {
  if (left.base == nullptr || right.base == nullptr || left.base->kind != right.base->kind) {
    return left.base == right.base;
  }
  switch (left.base->kind) {
    case ExprKind::Global:
      return left.base->as<GlobalExpr>().global == right.base->as<GlobalExpr>().global;
    case ExprKind::String:
      return left.base->as<StringExpr>().bytes == right.base->as<StringExpr>().bytes;
    default:
      return left.base->as<LabelAddressExpr>().label == right.base->as<LabelAddressExpr>().label;
  }
}

bool is_arithmetic_constant(const Expr& expression) {
  if (expression.is(ExprKind::Pair)) {
    const auto& pair = expression.as<BinaryExpr>();
    return is_arithmetic_constant(*pair.left) && is_arithmetic_constant(*pair.right);
  }
  return expression.is(ExprKind::Integer) || expression.is(ExprKind::Float);
}

std::optional<bool> constant_truth(const Expr& expression) {
  switch (expression.kind) {
    case ExprKind::Integer:
      return expression.as<IntegerExpr>().value() != 0;
    case ExprKind::Float:
      return !expression.as<FloatExpr>().value.is_zero();
    case ExprKind::Pair:
      if (!is_arithmetic_constant(expression)) {
        return std::nullopt;
      }
      return *constant_truth(*expression.as<BinaryExpr>().left) ||
             *constant_truth(*expression.as<BinaryExpr>().right);
    case ExprKind::AddressOf:
    case ExprKind::PointerOffset: {
      const std::optional<AddressConstant> address = address_constant(expression);
      return address && is_never_null(*address) ? std::optional(true) : std::nullopt;
    }
    default:
      return std::nullopt;
  }
}

bool is_null_pointer_constant(const Expr& expression) {
  const Type type = expression.type;
  if (type->is(TypeKind::Nullptr)) {
    return true;
  }
  if (!expression.is(ExprKind::Integer) || expression.as<IntegerExpr>().value() != 0) {
    return false;
  }
  return !type->is_pointer() || (type->element->is_void() && type->element.qualifiers().empty());
}

Int128 wrap(Int128 value, Type type) {
  const unsigned width = type->precision != 0 ? type->precision : type->width();
  if (width == widest) {
    return value;
  }
  const auto low = static_cast<uint64_t>(value);
  return type->is_signed ? Int128{sign_extend(low, width)} : Int128{low & low_bits_mask(width)};
}

bool is_representable(Int128 value, Type from, Type to) {
  if (to->is(TypeKind::Bool)) {
    return value == 0 || value == 1;
  }
  return wrap(value, to) == value && (value >= 0 || from->is_signed == to->is_signed);
}

FoldedInteger fold_integers(Operator op, Int128 left, Int128 right, Type type) {
  Int128 exact = 0;
  switch (op) {
    case Operator::Add: {
      const bool overflows = __builtin_add_overflow(left, right, &exact);
      return checked(exact, overflows, type);
    }
    case Operator::Subtract: {
      const bool overflows = __builtin_sub_overflow(left, right, &exact);
      return checked(exact, overflows, type);
    }
    case Operator::Multiply:
      return fold_product(left, right, type);
    case Operator::Divide:
    case Operator::Remainder:
      return fold_division(op, left, right, type);
    case Operator::ShiftLeft:
    case Operator::ShiftRight:
      return fold_shift(op, left, right, type);
    case Operator::And:
      return {left & right};
    case Operator::Xor:
      return {left ^ right};
    case Operator::Or:
      return {left | right};
    default:
      return {holds(op, is_less(left, right, type), left == right, is_less(right, left, type))};
  }
}

SoftFloat fold_floats(Operator op, SoftFloat left, SoftFloat right) {
  switch (op) {
    case Operator::Add:
      return left + right;
    case Operator::Subtract:
      return left - right;
    case Operator::Multiply:
      return left * right;
    default:
      return left / right;
  }
}

bool compare_floats(Operator op, SoftFloat left, SoftFloat right) {
  const std::partial_ordering order = compare(left, right);
  return holds(op, std::is_lt(order), std::is_eq(order), std::is_gt(order));
}

}  // namespace kit::lang::c
