// C's types. A `Type` is one word: a pointer to a node, with the qualifiers in its low bits.
#pragma once

#include <cstdint>
#include <span>
#include <string>

#include "kit/ir/instruction.h"
#include "kit/lang/c/preprocess/token.h"
#include "kit/support/flag_set.h"
#include "kit/support/soft_float.h"

namespace kit::lang::c {

class Identifiers;
struct ArrayType;
struct FunctionType;
struct Local;
struct RecordType;
struct TaggedType;
struct TypeNode;

/// Integers and floats are each in order of rank, and an unsigned type follows its signed one.
enum class TypeKind : uint8_t {
  Void,
  Bool,
  Char,
  SignedChar,
  UnsignedChar,
  Short,
  UnsignedShort,
  Int,
  UnsignedInt,
  Long,
  UnsignedLong,
  LongLong,
  UnsignedLongLong,
  Int128,
  UnsignedInt128,
  Enum,
  Float,
  Float32,
  Float32x,
  Double,
  Float64,
  Float64x,
  LongDouble,
  Float128,
  Complex,
  Nullptr,
  Pointer,
  Vector,
  Array,
  Function,
  Struct,
  Union,
};

enum class Qualifier : uint8_t { Const, Volatile, Restrict, Atomic };
using Qualifiers = FlagSet<Qualifier, uint8_t>;

/// The qualifiers of an array's elements are held by the array's own `Type`, as C23 has it.
/// Equality is identity; `compatible` is the language's test.
class Type {
 public:
  static constexpr uintptr_t node_alignment = 16;

  constexpr Type() = default;
  Type(TypeNode* node) : bits_(reinterpret_cast<uintptr_t>(node)) {}

  explicit operator bool() const { return bits_ != 0; }
  bool operator==(const Type&) const = default;
  TypeNode* node() const { return reinterpret_cast<TypeNode*>(bits_ & ~qualifier_mask); }
  TypeNode* operator->() const { return node(); }

  Qualifiers qualifiers() const { return Qualifiers::from_bits(bits_ & qualifier_mask); }
  bool has(Qualifiers any) const { return (bits_ & any.bits()) != 0; }
  Type with(Qualifiers more) const {
    Type qualified = *this;
    qualified.bits_ |= more.bits();
    return qualified;
  }
  /// Without qualifiers, and without the alignment that a typedef gave it.
  Type plain() const;
  /// What is pointed to, held or returned. For an enum, its underlying type.
  Type element() const;
  uint32_t alignment() const;

 private:
  static constexpr uintptr_t qualifier_mask = node_alignment - 1;

  uintptr_t bits_ = 0;
};

struct alignas(Type::node_alignment) TypeNode {
  TypeKind kind = TypeKind::Void;
  bool is_signed = false;
  bool is_complete = false;
  /// A variable-length array, or an array of them.
  bool has_variable_size = false;
  bool is_variably_modified = false;
  /// Not 0 for the type in which GCC computes with a bit-field wider than `int`: it has the size
  /// of the field's declared type, but only this many bits.
  uint8_t precision = 0;
  /// How a value is held. For arrays, records, vectors and complex types, lowering fills it in.
  ir::Type machine = ir::Type::Void;
  /// The number of types nested inside, which bounds recursion over them.
  uint16_t depth = 0;
  uint32_t alignment = 1;
  uint64_t size = 0;
  Type element;
  /// Itself, unless this is a copy with another alignment.
  TypeNode* original = nullptr;
  /// The pointers to this node, one for each set of qualifiers, linked by `next_pointer`.
  TypeNode* first_pointer = nullptr;
  TypeNode* next_pointer = nullptr;

  bool is(TypeKind wanted) const { return kind == wanted; }
  bool is_void() const { return is(TypeKind::Void); }
  bool is_integer() const { return kind >= TypeKind::Bool && kind <= TypeKind::Enum; }
  bool is_float() const { return kind >= TypeKind::Float && kind <= TypeKind::Float128; }
  bool is_real() const { return kind >= TypeKind::Bool && kind <= TypeKind::Float128; }
  bool is_complex() const { return is(TypeKind::Complex); }
  bool is_arithmetic() const { return kind >= TypeKind::Bool && kind <= TypeKind::Complex; }
  bool is_scalar() const { return kind >= TypeKind::Bool && kind <= TypeKind::Pointer; }
  bool is_pointer() const { return is(TypeKind::Pointer); }
  bool is_vector() const { return is(TypeKind::Vector); }
  bool is_array() const { return is(TypeKind::Array); }
  bool is_function() const { return is(TypeKind::Function); }
  bool is_record() const { return kind >= TypeKind::Struct; }
  /// Whether the IR holds a value of this type as an aggregate.
  bool is_composite() const { return is_complex() || kind >= TypeKind::Vector; }

  /// Of an integer type.
  unsigned width() const { return size * 8; }
  /// Of a vector or complex type.
  uint64_t lane_count() const { return size / element->size; }
  FloatFormat float_format() const {
    return static_cast<FloatFormat>(to_index(machine) - to_index(ir::Type::F32));
  }

  ArrayType& array() const;
  FunctionType& function() const;
  TaggedType& tagged() const;
  RecordType& record() const;
};

struct ArrayType : TypeNode {
  /// Meaningful when the type is complete and `has_variable_length` is not set.
  uint64_t length = 0;
  bool has_variable_length = false;
  /// Holds the size in bytes, if that varies. Null for `[*]`.
  Local* size_variable = nullptr;
};

struct FunctionType : TypeNode {
  /// Adjusted, and unqualified but for `_Atomic`.
  std::span<const Type> parameters;
  bool has_prototype = false;
  bool is_variadic = false;
  /// It has the attribute `ms_abi`, on a target whose usual convention is another.
  bool is_microsoft = false;
  /// Lowering fills it in.
  ir::SignatureId signature = ir::SignatureId::None;
};

/// An enum, struct or union.
struct TaggedType : TypeNode {
  NameId tag = NameId::None;
  /// Its list of members has been opened.
  bool is_defined = false;
};

struct Field {
  /// None for an anonymous record or a padding bit-field.
  NameId name = NameId::None;
  /// For a bit-field: its place in the unit that starts at `offset`.
  ir::BitField bits;
  bool is_bit_field = false;
  Type type;
  uint64_t offset = 0;
  uint32_t alignment = 1;

  /// Unnamed bit-fields take no initialiser.
  bool is_padding() const { return is_bit_field && name == NameId::None; }
};

/// A name that `.` accepts, and the field that is it or is an anonymous record that holds it.
struct MemberName {
  NameId name = NameId::None;
  uint32_t field = 0;
};

struct RecordType : TaggedType {
  std::span<const Field> fields;
  /// Sorted by name.
  std::span<const MemberName> names;
  bool has_const_member = false;
  /// Its own, or that of a member that is a record.
  bool has_flexible_member = false;
  bool is_transparent = false;

  /// The field that is `name` or leads to it; null if there is none.
  const Field* find(NameId name) const;
};

inline ArrayType& TypeNode::array() const {
  return *static_cast<ArrayType*>(original);
}
inline FunctionType& TypeNode::function() const {
  return *static_cast<FunctionType*>(original);
}
inline TaggedType& TypeNode::tagged() const {
  return *static_cast<TaggedType*>(original);
}
inline RecordType& TypeNode::record() const {
  return *static_cast<RecordType*>(original);
}

inline Type Type::plain() const {
  return node()->original;
}

inline Type Type::element() const {
  const TypeNode& outer = *node();
  return outer.is_array() || outer.is_vector() ? outer.element.with(qualifiers()) : outer.element;
}

/// The largest object that atomic instructions can reach.
inline constexpr uint64_t largest_atomic_size = 16;

constexpr bool has_atomic_instructions(uint64_t size) {
  return size != 0 && size <= largest_atomic_size && (size & (size - 1)) == 0;
}

inline uint32_t Type::alignment() const {
  const TypeNode& type = *node();
  const bool is_raised = has(Qualifier::Atomic) && !type.is_array() &&
                         has_atomic_instructions(type.size) && type.size > type.alignment;
  return is_raised ? type.size : type.alignment;
}

/// C's compatibility, which takes the qualifiers into account.
bool compatible(Type left, Type right);
/// The type as it would be written in a cast.
std::string describe(Type type, const Identifiers& identifiers);

}  // namespace kit::lang::c
