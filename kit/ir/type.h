// The IR's storage types. Integers have a width and no sign; the op that uses them has the sign.
#pragma once

#include <cstdint>
#include <string_view>

#include "kit/support/flag_set.h"

namespace kit::ir {

/// Values from `FirstAggregate` up name the aggregates of one `Module`.
enum class Type : uint16_t {
  Void,
  /// A condition, 0 or 1. It is never in memory or in a signature.
  I1,
  I8,
  I16,
  I32,
  I64,
  I128,
  F32,
  F64,
  /// x87 extended precision: ten bytes of value in sixteen of storage. A load or store moves ten.
  F80,
  F128,
  /// The address of data, a function or a label.
  Ptr,
  /// Room for any target's variadic-argument state: 32 bytes, aligned to 8. Only ever addressed.
  VaList,
  FirstAggregate,
};

constexpr bool is_aggregate(Type type) {
  return type >= Type::FirstAggregate;
}
/// `I1` is not an integer in this sense: it has no arithmetic.
constexpr bool is_integer(Type type) {
  return type >= Type::I8 && type <= Type::I128;
}
constexpr bool is_float(Type type) {
  return type >= Type::F32 && type <= Type::F128;
}

/// A set of types, in which `FirstAggregate` stands for every aggregate.
using TypeSet = FlagSet<Type, uint16_t>;

constexpr bool contains(TypeSet set, Type type) {
  return set.has(is_aggregate(type) ? Type::FirstAggregate : type);
}

/// Whether a value of this type fits one machine register. The others live in memory.
constexpr bool is_register_type(Type type) {
  constexpr TypeSet types{Type::I1,  Type::I8,  Type::I16, Type::I32,
                          Type::I64, Type::F32, Type::F64, Type::Ptr};
  return contains(types, type);
}

inline constexpr uint8_t scalar_widths[] = {0, 1, 8, 16, 32, 64, 128, 32, 64, 80, 128, 64};

/// The bits of value in a scalar type. A pointer counts as 64; see `Module::size_of` for storage.
constexpr unsigned bit_width(Type type) {
  return scalar_widths[static_cast<unsigned>(type)];
}

/// The integer type of 1, 2, 4, 8 or 16 bytes.
constexpr Type integer_type_of_size(unsigned bytes) {
  return static_cast<Type>(static_cast<unsigned>(Type::I8) + __builtin_ctz(bytes));
}

inline constexpr std::string_view type_spellings[] = {
    "void", "i1", "i8", "i16", "i32", "i64", "i128", "f32", "f64", "f80", "f128", "ptr", "valist"};

/// The text form of a type that is not an aggregate.
constexpr std::string_view spelling(Type type) {
  return type_spellings[static_cast<unsigned>(type)];
}

}  // namespace kit::ir
