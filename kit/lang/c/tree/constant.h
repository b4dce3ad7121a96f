// Questions about the values of constant expressions.
#pragma once

#include <cstdint>
#include <optional>

#include "kit/lang/c/tree/expression.h"

namespace kit::lang::c {

/// An address that the linker can work out.
struct AddressConstant {
  /// A `Global`, `String` or `LabelAddress` expression, or null for an absolute address.
  const Expr* base = nullptr;
  int64_t offset = 0;
};

/// The value of a pointer, or of an integer as wide as one.
std::optional<AddressConstant> address_constant(const Expr& value);
/// The address of an lvalue or function.
std::optional<AddressConstant> constant_address_of(const Expr& object);
/// Whether it is in an object or function that must exist.
bool is_never_null(const AddressConstant& address);
bool have_same_base(const AddressConstant& left, const AddressConstant& right);

/// An integer, a float, or a pair of them.
bool is_arithmetic_constant(const Expr& expression);
/// Whether a scalar differs from zero, if that is known and evaluating it does nothing.
std::optional<bool> constant_truth(const Expr& expression);
bool is_null_pointer_constant(const Expr& expression);

/// `value` reduced to the width of an integer or pointer type, and extended as the type asks.
Int128 wrap(Int128 value, Type type);
/// Orders two values of one type, which may be `unsigned __int128`.
inline bool is_less(Int128 left, Int128 right, Type type) {
  return type->is_signed ? left < right : static_cast<UInt128>(left) < static_cast<UInt128>(right);
}
/// Whether a value of type `from` keeps its meaning in the integer type `to`.
bool is_representable(Int128 value, Type from, Type to);

enum class FoldProblem : uint8_t { None, Overflow, ShiftCount, DivisionByZero };

struct FoldedInteger {
  /// Wrapped. Meaningless after a division by zero.
  Int128 value = 0;
  /// Why C leaves the result undefined.
  FoldProblem problem = FoldProblem::None;
};

/// Applies an arithmetic, bitwise, shift or comparison operator to values of `type`.
FoldedInteger fold_integers(Operator op, Int128 left, Int128 right, Type type);
/// Applies `+`, `-`, `*` or `/`.
SoftFloat fold_floats(Operator op, SoftFloat left, SoftFloat right);
bool compare_floats(Operator op, SoftFloat left, SoftFloat right);

}  // namespace kit::lang::c
