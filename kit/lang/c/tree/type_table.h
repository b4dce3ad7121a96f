// Makes and owns the types of one translation unit.
#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "kit/abi/target.h"
#include "kit/lang/c/tree/type.h"
#include "kit/support/arena.h"

namespace kit::lang::c {

/// Checks nothing: callers have already refused the types that C does not allow.
class TypeTable {
 public:
  TypeTable(const abi::Target& target, Arena& arena);
  TypeTable(const TypeTable&) = delete;
  TypeTable& operator=(const TypeTable&) = delete;

  /// `void`, `nullptr_t`, or a real type other than an enum.
  Type basic(TypeKind kind) { return &basics_[to_index(kind)]; }
  Type void_type() { return basic(TypeKind::Void); }
  Type bool_type() { return basic(TypeKind::Bool); }
  Type int_type() { return basic(TypeKind::Int); }
  Type void_pointer() { return pointer_to(void_type()); }
  Type size_type() const { return size_type_; }
  Type difference_type() const { return difference_type_; }
  /// The integer type of lowest rank with this many bytes.
  Type integer_of_size(uint64_t size, bool is_signed);
  /// For a signed integer type that is not an enum or plain `char`.
  Type unsigned_version(Type type) {
    return basic(static_cast<TypeKind>(to_index(type->kind) + 1));
  }

  /// A 64-bit integer type cut to the width of a bit-field.
  Type with_precision(Type type, unsigned precision);
  Type pointer_to(Type pointee);
  Type complex_of(Type part);
  Type vector_of(Type element, uint64_t size);
  Type array_of(Type element, uint64_t length);
  Type unsized_array_of(Type element);
  /// An array whose length, or whose element's size, is known only at run time.
  Type variable_array_of(Type element, Local* size_variable);
  Type function(Type result, std::span<const Type> parameters, bool is_variadic);
  Type function_without_prototype(Type result);
  /// The same function type, with the attribute `ms_abi`.
  Type with_microsoft_convention(Type function);
  /// A new incomplete enum, struct or union.
  Type tagged(TypeKind kind, NameId tag);
  /// The same type with another alignment, as `aligned` on a typedef gives.
  Type with_alignment(Type type, uint32_t alignment);
  /// The composite of two compatible types.
  Type composite(Type left, Type right);

  static void complete_enum(Type enumeration, Type underlying);

 private:
  static constexpr size_t basic_count = to_index(TypeKind::Nullptr) + 1;
  static constexpr size_t cached_string_lengths = 128;

  void define_basic(TypeKind kind, ir::Type machine, bool is_signed);
  template <typename Node>
  Node& derive(TypeKind kind, Type element);
  ArrayType& derive_array(Type element);
  Type composite_function(Type left, Type right);

  const abi::Target& target_;
  Arena& arena_;
  std::array<TypeNode, basic_count> basics_;
  std::array<Type, basic_count> complexes_;
  /// Arrays of `char` by length, since every string literal needs one.
  std::array<Type, cached_string_lengths> strings_;
  std::vector<Type> cut_integers_;
  Type size_type_;
  Type difference_type_;
};

}  // namespace kit::lang::c
