#include "kit/lang/c/tree/type_table.h"

#include <algorithm>
#include <bit>
#include <vector>

#include "kit/abi/vectors.h"

namespace kit::lang::c {

TypeTable::TypeTable(const abi::Target& target, Arena& arena) : target_(target), arena_(arena) {
  using enum ir::Type;
  define_basic(TypeKind::Void, Void, false);
  define_basic(TypeKind::Bool, I8, false);
  define_basic(TypeKind::Char, I8, target.char_is_signed);
  const std::pair<TypeKind, ir::Type> signed_types[] = {
      {TypeKind::SignedChar, I8}, {TypeKind::Short, I16},
      {TypeKind::Int, I32},       {TypeKind::Long, ir::integer_type_of_size(target.long_size)},
      {TypeKind::LongLong, I64},  {TypeKind::Int128, I128}};
  for (const auto& [kind, machine] : signed_types) {
    define_basic(kind, machine, true);
    define_basic(static_cast<TypeKind>(to_index(kind) + 1), machine, false);
  }
  const std::pair<TypeKind, ir::Type> float_types[] = {{TypeKind::Float, F32},
                                                       {TypeKind::Float32, F32},
                                                       {TypeKind::Float32x, F64},
                                                       {TypeKind::Double, F64},
                                                       {TypeKind::Float64, F64},
                                                       {TypeKind::Float64x, target.long_double},
                                                       {TypeKind::LongDouble, target.long_double},
                                                       {TypeKind::Float128, F128}};
  for (const auto& [kind, machine] : float_types) {
    define_basic(kind, machine, true);
  }
  define_basic(TypeKind::Nullptr, Ptr, false);
  size_type_ = integer_of_size(target.pointer_size, false);
  difference_type_ = integer_of_size(target.pointer_size, true);
}

void TypeTable::define_basic(TypeKind kind, ir::Type machine, bool is_signed) {
  TypeNode& node = basics_[to_index(kind)];
  node.kind = kind;
  node.is_signed = is_signed;
  node.is_complete = kind != TypeKind::Void;
  node.machine = machine;
  // `void` gets the size 1 that GNU C's pointer arithmetic gives it.
  node.size =
      machine == ir::Type::Ptr ? target_.pointer_size : std::bit_ceil(ir::bit_width(machine) / 8);
  node.alignment = node.size;
  node.original = &node;
}

Type TypeTable::integer_of_size(uint64_t size, bool is_signed) {
  Type type = basic(TypeKind::SignedChar);
  while (type->size < size && !type->is(TypeKind::Int128)) {
    type = basic(static_cast<TypeKind>(to_index(type->kind) + 2));
  }
  return is_signed ? type : unsigned_version(type);
}

template <typename Node>
Node& TypeTable::derive(TypeKind kind, Type element) {
  Node& node = *arena_.make<Node>();
  node.kind = kind;
  node.original = &node;
  node.element = element;
  if (element) {
    node.is_variably_modified = element->is_variably_modified;
    node.depth = element->depth + 1;
  }
  return node;
}

Type TypeTable::with_precision(Type type, unsigned precision) {
  for (const Type known : cut_integers_) {
    if (known->is(type->kind) && known->precision == precision) {
      return known;
    }
  }
  TypeNode& cut = *arena_.make<TypeNode>(*type.node());
  cut.precision = precision;
  cut.original = &cut;
  cut.first_pointer = nullptr;
  return cut_integers_.emplace_back(&cut);
}

Type TypeTable::pointer_to(Type pointee) {
  for (TypeNode* known = pointee->first_pointer; known != nullptr; known = known->next_pointer) {
    if (known->element == pointee) {
      return known;
    }
  }
  auto& pointer = derive<TypeNode>(TypeKind::Pointer, pointee);
  pointer.is_complete = true;
  pointer.machine = ir::Type::Ptr;
  pointer.size = target_.pointer_size;
  pointer.alignment = target_.pointer_size;
  if (pointee->is_record()) {
    // Nothing recurses into a record through a pointer.
    pointer.depth = 1;
  }
  pointer.next_pointer = pointee->first_pointer;
  pointee->first_pointer = &pointer;
  return &pointer;
}

Type TypeTable::complex_of(Type part) {
  Type& known = complexes_[to_index(part->kind)];
  if (!known) {
    auto& complex = derive<TypeNode>(TypeKind::Complex, part.plain());
    complex.is_complete = true;
    complex.size = 2 * part->size;
    complex.alignment = part.plain()->alignment;
    known = &complex;
  }
  return known;
}

Type TypeTable::vector_of(Type element, uint64_t size) {
  auto& vector = derive<TypeNode>(TypeKind::Vector, element.plain());
  vector.is_complete = true;
  vector.size = size;
  vector.alignment = abi::vector_alignment(target_, size);
  return Type(&vector).with(element.qualifiers());
}

ArrayType& TypeTable::derive_array(Type element) {
  auto& array = derive<ArrayType>(TypeKind::Array, element.node());
  array.alignment = element.alignment();
  return array;
}

Type TypeTable::array_of(Type element, uint64_t length) {
  const bool is_cached = element.node() == basic(TypeKind::Char).node() && length < strings_.size();
  if (is_cached && strings_[length]) {
    return strings_[length].with(element.qualifiers());
  }
  ArrayType& array = derive_array(element);
  array.is_complete = true;
  array.length = length;
  array.size = element->size * length;
  if (is_cached) {
    strings_[length] = &array;
  }
  return Type(&array).with(element.qualifiers());
}

Type TypeTable::unsized_array_of(Type element) {
  return Type(&derive_array(element)).with(element.qualifiers());
}

Type TypeTable::variable_array_of(Type element, Local* size_variable) {
  ArrayType& array = derive_array(element);
  array.is_complete = true;
  array.has_variable_size = true;
  array.is_variably_modified = true;
  array.has_variable_length = true;
  array.size_variable = size_variable;
  return Type(&array).with(element.qualifiers());
}

Type TypeTable::function_without_prototype(Type result) {
  auto& function = derive<FunctionType>(TypeKind::Function, result.plain());
  // The size that GNU C's pointer arithmetic gives it.
  function.size = 1;
  return &function;
}

Type TypeTable::function(Type result, std::span<const Type> parameters, bool is_variadic) {
  FunctionType& type = function_without_prototype(result)->function();
  type.parameters = arena_.copy(parameters);
  type.has_prototype = true;
  type.is_variadic = is_variadic;
  for (const Type parameter : parameters) {
    type.depth = std::max<uint16_t>(type.depth, parameter->depth + 1);
  }
  return &type;
}

Type TypeTable::with_microsoft_convention(Type function) {
  FunctionType& copy = function_without_prototype(function->element)->function();
  const FunctionType& plain = function->function();
  copy.depth = plain.depth;
  copy.parameters = plain.parameters;
  copy.has_prototype = plain.has_prototype;
  copy.is_variadic = plain.is_variadic;
  copy.is_microsoft = true;
  return &copy;
}

Type TypeTable::tagged(TypeKind kind, NameId tag) {
  TaggedType& type =
      kind == TypeKind::Enum ? derive<TaggedType>(kind, {}) : derive<RecordType>(kind, {});
  type.tag = tag;
  if (kind == TypeKind::Enum) {
    complete_enum(&type, basic(TypeKind::UnsignedInt));
    type.is_complete = false;
  }
  return &type;
}

void TypeTable::complete_enum(Type enumeration, Type underlying) {
  TypeNode& node = *enumeration.node();
  node.element = underlying;
  node.is_complete = true;
  node.is_signed = underlying->is_signed;
  node.machine = underlying->machine;
  node.size = underlying->size;
  node.alignment = underlying->alignment;
}

Type TypeTable::with_alignment(Type type, uint32_t alignment) {
  // A copy of an incomplete type would not see its completion.
  if (!type->is_complete || type->alignment == alignment) {
    return type;
  }
  TypeNode& copy = *arena_.make<TypeNode>(*type.node());
  copy.alignment = alignment;
  copy.first_pointer = nullptr;
  copy.next_pointer = nullptr;
  return Type(&copy).with(type.qualifiers());
}

Type TypeTable::composite(Type left, Type right) {
  if (left == right) {
    return left;
  }
  if (left->is(TypeKind::Union) != right->is(TypeKind::Union)) {
    // Parameters, of which one is a transparent union.
    return left->is(TypeKind::Union) ? right : left;
  }
  if (left->is_function()) {
    return composite_function(left, right);
  }
  if (left->is_pointer()) {
    return pointer_to(composite(left.element(), right.element())).with(left.qualifiers());
  }
  if (!left->is_array()) {
    return left;
  }
  const bool right_says_more =
      !left->is_complete || (left->has_variable_size && right->is_complete);
  const Type sized = right_says_more ? right : left;
  const Type element = composite(left.element(), right.element());
  if (element == sized.element() || sized->has_variable_size) {
    return sized;
  }
  return sized->is_complete ? array_of(element, sized->array().length) : unsized_array_of(element);
}

Type TypeTable::composite_function(Type left, Type right) {
  const FunctionType& first = left->function();
  const FunctionType& second = right->function();
  if (!first.has_prototype || !second.has_prototype) {
    return first.has_prototype ? left : right;
  }
  // Merging can take time that is exponential in the depth, and adds little that deep down.
  constexpr unsigned deepest_merge = 6;
  if (first.depth > deepest_merge) {
    return left;
  }
  if (first.element == second.element &&
      std::equal(first.parameters.begin(), first.parameters.end(), second.parameters.begin())) {
    return left;
  }
  std::vector<Type> parameters;
  parameters.reserve(first.parameters.size());
  for (size_t index = 0; index < first.parameters.size(); ++index) {
    parameters.push_back(composite(first.parameters[index], second.parameters[index]));
  }
  const Type merged =
      function(composite(first.element, second.element), parameters, first.is_variadic);
  return first.is_microsoft ? with_microsoft_convention(merged) : merged;
}

}  // namespace kit::lang::c
