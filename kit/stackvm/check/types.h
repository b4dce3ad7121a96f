// The types of a linked program, with the classes and type parameters that they are made of.
//
// Type arguments are invariant, and exist only here: objects do not carry them.
#pragma once

#include <array>
#include <compare>
#include <cstdint>
#include <deque>
#include <map>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "kit/stackvm/format/standard.h"

namespace kit::stackvm {

/// Equal types have equal ids.
enum class TypeId : uint32_t { None };
using TypeList = std::vector<TypeId>;

struct Type {
  Kind kind = Kind::Nothing;
  bool is_nullable = false;
  /// The value may be `uninitialized`, so it can only be moved, cast or stored.
  bool is_placeholder = false;
  /// A class or a type parameter.
  uint32_t definition = 0;
  /// A class's. The `Type` that a dynamic instruction pushes has one too: what it describes.
  TypeList arguments;
  /// The blocks that a label may name, in order.
  std::vector<uint32_t> blocks;

  bool operator==(const Type&) const = default;
  std::strong_ordering operator<=>(const Type&) const = default;
};

struct TypeParameter {
  std::string name;
  /// A class type.
  TypeId bound = TypeId::None;
};

struct Method {
  std::string_view name;
  uint32_t function = 0;
  /// For the function's first type parameters, in terms of this class's own.
  TypeList class_arguments;
  /// Some descendant has another function here.
  bool is_overridden = false;
};

/// Classes are numbered so that each is followed at once by all of its descendants.
struct Class {
  std::string name;
  uint32_t last_descendant = 0;
  TypeList parameters;
  /// `None` for `Object`.
  TypeId base = TypeId::None;
  /// These two include what is inherited.
  TypeList fields;
  std::vector<Method> methods;
};

/// Whatever makes or compares types may throw a `Failure`, for one that is too large or because
/// the budget is spent.
class Types {
 public:
  /// The budget bounds the time and memory of linking and verifying, in arbitrary units.
  explicit Types(uint64_t budget);
  void spend(uint64_t work);

  const Type& operator[](TypeId id) const { return *entries_[static_cast<size_t>(id)].type; }
  Kind kind_of(TypeId id) const { return (*this)[id].kind; }
  std::string spell(TypeId id) const;
  /// Whether a value of the type may be `null`, perhaps through a bound.
  bool may_be_null(TypeId id) const;
  /// Whether a variable of the type starts as `uninitialized`.
  bool needs_initializing(TypeId id) const;
  uint32_t class_number(StandardClass which) const {
    return standard_classes[static_cast<size_t>(which)];
  }
  bool is_subclass(uint32_t derived, uint32_t base) const {
    return derived - base <= classes[base].last_descendant - base;
  }

  TypeId intern(const Type& type);
  static TypeId primitive(Kind kind) {
    return static_cast<TypeId>(static_cast<uint32_t>(kind) + 1);
  }
  TypeId standard(StandardClass which);
  TypeId class_type(uint32_t number, TypeList arguments);
  TypeId with_flags(TypeId id, bool is_nullable, bool is_placeholder = false);
  TypeId substitute(TypeId id, std::span<const TypeId> parameters,
                    std::span<const TypeId> arguments);

  /// The class type that a class or variable type is known to be.
  TypeId upper_class(TypeId id) const;
  /// A class type as its ancestor `number`, never nullable; `None` if that is no ancestor.
  TypeId view_as(TypeId id, uint32_t number);
  bool is_subtype(TypeId subtype, TypeId supertype);
  /// The narrowest type that holds both, or `None`.
  TypeId join(TypeId left, TypeId right);

  /// Throws unless the arguments are references within the parameters' bounds.
  void check_arguments(std::span<const TypeId> parameters, std::span<const TypeId> arguments);
  /// Throws unless the type mentions only the variables of `scope`, and keeps all bounds.
  void check_well_formed(TypeId id, std::span<const TypeId> scope);

  std::vector<Class> classes;
  std::deque<TypeParameter> type_parameters;
  std::array<uint32_t, standard_class_count> standard_classes{};

 private:
  struct Entry {
    /// A key of `ids_`.
    const Type* type = nullptr;
    size_t size = 0;
  };

  TypeId base_of(TypeId id);
  TypeId join_references(TypeId left, TypeId right);

  std::map<Type, TypeId> ids_;
  std::vector<Entry> entries_;
  uint64_t budget_;
};

}  // namespace kit::stackvm
