// Builds expressions: applies C's typing rules, makes conversions explicit and folds constants.
// A function that is given operands which C forbids reports it and throws `Rejected`.
#pragma once

#include <cstdint>
#include <initializer_list>
#include <span>
#include <string_view>

#include "kit/lang/c/tree/constant.h"
#include "kit/lang/c/tree/expression.h"
#include "kit/lang/c/tree/unit.h"

namespace kit::lang::c {

/// How far folding goes.
enum class Folding : uint8_t {
  /// What C leaves undefined is left to run time.
  Ordinary,
  /// A constant is required, so undefined operations get the value that GCC gives them.
  Constant,
  /// As `Constant`; also `const` objects are read, and compound literals are static.
  StaticInitializer,
};

/// Why a value is converted as if by assignment.
enum class Transfer : uint8_t { Assignment, Initialization, Argument, Return };

/// A value that is computed once and used several times.
struct SavedValue {
  /// Null if the value is a constant.
  Expr* setup = nullptr;
  Expr* value = nullptr;
};

class Checker {
 public:
  explicit Checker(Unit& unit) : unit_(unit), types_(unit.types) {}

  Unit& unit() { return unit_; }
  Folding folding = Folding::Ordinary;
  /// Set when a difference of labels is folded, which takes their numbers for their addresses.
  bool has_subtracted_labels = false;

  template <typename Node, typename... Fields>
  Node* make(ExprKind kind, Type type, Position position, Fields... fields) {
    return unit_.trees.make<Node>(Expr(kind, type, position), fields...);
  }

  // Leaves, in conversions.cpp.
  /// `value` is wrapped to the type.
  Expr* integer(Type type, Int128 value, Position position);
  Expr* int_constant(int value, Position position) {
    return integer(types_.int_type(), value, position);
  }
  Expr* floating(Type type, SoftFloat value, Position position);
  /// `bytes` include the terminator.
  Expr* string(Type element, std::string_view bytes, Position position);
  Expr* pair(Expr* real, Expr* imaginary, Position position);
  Expr* reference(Local& local, Position position);
  Expr* reference(Global& global, Position position);
  Local& hidden_local(Type type, Place place);

  // Conversions, in conversions.cpp.
  /// Arrays and functions become pointers. An lvalue stays as it is, and stands for its value.
  Expr* rvalue(Expr* expression) {
    const Type type = expression->type;
    const bool is_plain =
        type->is_scalar() && !type.has(Qualifier::Const) && folding != Folding::StaticInitializer;
    return is_plain ? expression : rvalue_of_other(expression);
  }
  /// The same value, neither an lvalue nor a bit-field.
  Expr* detached(Expr* value);
  /// The type of an rvalue after the integer promotions.
  Type promoted_type(const Expr& value);
  Type promoted(Type type);
  /// What the default argument promotions make of a type.
  Type argument_type(Type type);
  Expr* promote(Expr* value) { return convert(value, promoted_type(*value)); }
  Expr* promote_argument(Expr* expression);
  /// Converts an rvalue, and checks nothing.
  Expr* convert(Expr* value, Type type) {
    return value->type.plain() == type.plain() ? value : convert_to_other(value, type.plain());
  }
  Expr* transfer(Expr* expression, Type type, Transfer purpose, Place place);
  Expr* cast(Type type, Expr* expression, Place place);
  /// A scalar that is to be compared with zero.
  Expr* condition(Expr* expression);
  /// `what` names the expression in the message if it is not an integer constant.
  const IntegerExpr& integer_constant(Expr* expression, const char* what);

  // Operators, in operators.cpp.
  /// `+` is `Operator::Add`.
  Expr* unary(Operator op, Expr* operand, Place place);
  Expr* binary(Operator op, Expr* left, Expr* right, Place place);
  /// With a null `if_true`, it is GNU's `condition ?: if_false`.
  Expr* conditional(Expr* test, Expr* if_true, Expr* if_false, Place place);
  Expr* assign(Expr* target, Expr* source, Place place);
  Expr* update(Operator op, Expr* target, Expr* operand, bool gives_old_value, Place place);
  SavedValue save(Expr* value);
  /// Evaluates `effect`, which may be null, and then `result`.
  Expr* after(Expr* effect, Expr* result);

  // Objects and calls, in access.cpp.
  Expr* address_of(Expr* object, Place place);
  Expr* dereference(Expr* pointer, Place place);
  Expr* subscript(Expr* left, Expr* right, Place place);
  Expr* member(Expr* record, NameId name, Place place);
  /// Replaces the arguments with their converted forms.
  Expr* call(Expr* callee, std::span<Expr*> arguments, Place place);
  Expr* builtin(Builtin which, Type type, std::initializer_list<Expr*> arguments, Position position,
                AtomicDetails atomic = {});
  Expr* size_of(Type type, Place place);
  Expr* size_of(Expr* operand, Place place);
  uint32_t alignment_of(Type type, Place place);
  uint32_t alignment_of(const Expr& operand, Place place);
  /// Checks that `object` may be assigned to; `action` is a noun such as "assignment".
  void require_modifiable(const Expr& object, const char* action, Place place);
  /// Notes that the object must live in memory.
  static void mark_addressed(const Expr& object);

 private:
  /// What an operator converts its operands to, and what it gives.
  struct Operation {
    Type left;
    Type right;
    Type result;
  };

  // conversions.cpp
  Expr* rvalue_of_other(Expr* expression);
  Expr* convert_to_other(Expr* value, Type type);
  Expr* transfer_to_pointer(Expr* value, Type type, Transfer purpose, Place place);
  Expr* transfer_to_union(Expr* value, Type type, bool is_transparent, Place place);
  void check_pointees(Type target, Type source, Transfer purpose, Place place);
  Type common_real_type(Type left, Type right);
  Type common_type(Type left, Type right);

  // folding.cpp. Each gives null where it cannot fold.
  Expr* fold_conversion(Expr* value, Type type);
  Expr* fold_float_to_integer(const FloatExpr& value, Type type);
  Expr* fold_unary(Operator op, Expr* operand, Position position);
  Expr* fold_binary(Operator op, Expr* left, Expr* right, Type result, Place place);
  Expr* fold_complex(Operator op, Expr* left, Expr* right, Type result, Place place);
  Expr* fold_addresses(Operator op, const Expr& left, const Expr& right, Place place);
  bool may_fold(FoldProblem problem, Place place);

  // operators.cpp
  Operation operation(Operator op, const Expr& left, const Expr& right, Place place);
  Operation vector_operation(Operator op, const Expr& left, const Expr& right, Place place);
  [[noreturn]] void reject_operands(Operator op, const Expr& left, const Expr& right, Place place);
  Expr* complex_part(Operator op, Expr* operand, Place place);
  Expr* logical(Operator op, Expr* left, Expr* right, Place place);
  Expr* pointer_operator(Operator op, Expr* left, Expr* right, Place place);
  Expr* pointer_offset(Expr* pointer, Expr* count, Operator op, Place place);
  Expr* pointer_difference(Expr* left, Expr* right, Place place);
  Expr* pointer_comparison(Operator op, Expr* left, Expr* right, Place place);
  Expr* element_count(Type pointer, Expr* count, Operator op, Place place);
  Type conditional_type(const Expr& if_true, const Expr& if_false, Place place);
  Type conditional_pointer_type(const Expr& if_true, const Expr& if_false, Place place);

  // access.cpp
  Expr* pointer_to(Expr* object, Type pointee);

  Unit& unit_;
  TypeTable& types_;
};

/// The bit-field whose value `expression` has, or null.
const Field* bit_field_of(const Expr& expression);
std::string_view spelling(Operator op);

}  // namespace kit::lang::c
