// Checked expressions. An operator whose operands are constants has already been folded. Every
// conversion has a node, except that of an lvalue to its value, and that between two pointer types
// in an assignment, argument or `return`.
#pragma once

#include <cstdint>
#include <span>
#include <string_view>

#include "kit/lang/c/tree/entity.h"
#include "kit/lang/c/tree/type.h"
#include "kit/support/bits.h"
#include "kit/support/soft_float.h"

namespace kit::lang::c {

struct BlockStatement;

enum class Operator : uint8_t {
  Multiply,
  Divide,
  Remainder,
  Add,
  Subtract,
  ShiftLeft,
  ShiftRight,
  And,
  Xor,
  Or,
  Less,
  Greater,
  LessEqual,
  GreaterEqual,
  Equal,
  NotEqual,
  LogicalAnd,
  LogicalOr,
  Comma,
  Negate,
  Complement,
  Not,
  RealPart,
  ImaginaryPart,
};

constexpr bool is_shift(Operator op) {
  return op == Operator::ShiftLeft || op == Operator::ShiftRight;
}
constexpr bool is_comparison(Operator op) {
  return op >= Operator::Less && op <= Operator::NotEqual;
}
constexpr bool is_equality(Operator op) {
  return op == Operator::Equal || op == Operator::NotEqual;
}

/// A comment names the node's struct where that is not the kind's name followed by `Expr`.
enum class ExprKind : uint8_t {
  Integer,
  Float,
  String,
  Local,
  Global,
  LabelAddress,
  CompoundLiteral,
  Member,
  /// `UnaryExpr`s. `Part` is `__real__` or `__imag__` of a complex operand.
  Dereference,
  AddressOf,
  Part,
  Unary,
  Convert,
  /// `BinaryExpr`s. The operands of `Arithmetic` and `Comparison` have one type, except that a
  /// shift's count has its own, and that one operand may be of the other's element type.
  Arithmetic,
  Comparison,
  PointerDifference,
  Logical,
  Comma,
  Assign,
  /// A complex value from its real and imaginary parts.
  Pair,
  PointerOffset,
  Conditional,
  Update,
  Call,
  Builtin,
  Statement,
};

struct Expr {
  Expr(ExprKind node_kind, Type node_type, Position node_position)
      : type(node_type), position(node_position), kind(node_kind) {}

  template <typename Node>
  const Node& as() const {
    return static_cast<const Node&>(*this);
  }
  bool is(ExprKind wanted) const { return kind == wanted; }
  Place place() const { return {position, position}; }

  /// Qualified only for an lvalue, or a member of a record that is not one.
  Type type;
  Position position;
  ExprKind kind;
  bool is_lvalue = false;
};

/// A constant of integer or pointer type.
struct IntegerExpr : Expr {
  /// Extended as the type asks. A 128-bit type has a `WideIntegerExpr`.
  uint64_t low;

  Int128 value() const;
};

struct WideIntegerExpr : IntegerExpr {
  uint64_t high;
};

inline Int128 IntegerExpr::value() const {
  if (type->size > sizeof low) {
    return static_cast<Int128>(UInt128{as<WideIntegerExpr>().high} << 64 | low);
  }
  return type->is_signed ? Int128{static_cast<int64_t>(low)} : Int128{low};
}

struct FloatExpr : Expr {
  SoftFloat value;
};

struct StringExpr : Expr {
  /// With the terminating zero.
  std::string_view bytes;
};

struct LocalExpr : Expr {
  Local* local;
};

struct GlobalExpr : Expr {
  Global* global;
};

struct LabelAddressExpr : Expr {
  Label* label;
};

/// One store of an automatic object's initialiser.
struct InitialValue {
  uint64_t offset = 0;
  Type type;
  /// Null makes the whole subobject zero. A string may be shorter or longer than its array.
  Expr* value = nullptr;
  const Field* bit_field = nullptr;
};

struct Initializer {
  /// In order; a later one overrides an earlier.
  std::span<const InitialValue> values;
  /// The values leave some of the object untouched.
  bool needs_zeroing = false;
};

/// One with automatic storage. A static one is a `GlobalExpr`.
struct CompoundLiteralExpr : Expr {
  Local* object;
  Initializer initializer;
};

struct MemberExpr : Expr {
  Expr* record;
  const Field* field;
};

struct UnaryExpr : Expr {
  Operator op;
  Expr* operand;
};

struct BinaryExpr : Expr {
  Operator op;
  Expr* left;
  Expr* right;
};

/// A pointer plus a count of elements, which is as wide as a pointer.
struct PointerOffsetExpr : Expr {
  Expr* pointer;
  Expr* count;
};

struct ConditionalExpr : Expr {
  Expr* condition;
  Expr* if_true;
  Expr* if_false;
};

/// A compound assignment, increment or decrement.
struct UpdateExpr : Expr {
  Operator op;
  bool gives_old_value;
  Expr* target;
  /// Converted as in an `Arithmetic` or, for a pointer, a `PointerOffset`.
  Expr* operand;
  /// What the target's value is converted to, and what the operator gives.
  Type left_type;
  Type result_type;
};

struct CallExpr : Expr {
  /// A `GlobalExpr` of function type, or else a pointer.
  Expr* callee;
  std::span<Expr* const> arguments;

  FunctionType& function_type() const {
    return (callee->type->is_pointer() ? callee->type->element : callee->type)->function();
  }
};

/// The function that `expression` calls by name, or null.
inline const Global* direct_callee(const Expr& expression) {
  if (!expression.is(ExprKind::Call)) {
    return nullptr;
  }
  const Expr& callee = *expression.as<CallExpr>().callee;
  return callee.type->is_function() ? callee.as<GlobalExpr>().global : nullptr;
}

/// The built-in functions that are neither folded nor turned into other nodes. Memory orders are
/// not among the arguments, and the value operands of an atomic have the object's type.
enum class Builtin : uint8_t {
  VaStart,
  VaArg,
  VaEnd,
  VaCopy,
  Alloca,
  FrameAddress,
  ReturnAddress,
  Trap,
  Unreachable,
  Prefetch,
  /// (value, the constant that it probably is).
  Expect,
  Setjmp,
  Longjmp,
  Memcpy,
  Memmove,
  Memset,
  Popcount,
  Clz,
  Ctz,
  ByteSwap,
  Fabs,
  Sqrt,
  SignBit,
  /// (left, right, pointer to the result); the operands' type holds every value of the result's.
  AddOverflow,
  SubtractOverflow,
  MultiplyOverflow,
  AtomicLoad,
  AtomicStore,
  /// (pointer, operand); they give the value before and after.
  AtomicFetchUpdate,
  AtomicUpdateFetch,
  /// (pointer, pointer to the expected value, desired value).
  AtomicCompareExchange,
  Fence,
};

struct AtomicDetails {
  ir::AtomicOp op = ir::AtomicOp::Exchange;
  ir::MemoryOrder order = ir::MemoryOrder::Sequential;
  ir::MemoryOrder failure_order = ir::MemoryOrder::Sequential;
};

struct BuiltinExpr : Expr {
  Builtin builtin;
  AtomicDetails atomic;
  std::span<Expr* const> arguments;
};

struct StatementExpr : Expr {
  BlockStatement* block;
  /// Evaluated after the block's statements, before it is left. May be null.
  Expr* result;
};

}  // namespace kit::lang::c
