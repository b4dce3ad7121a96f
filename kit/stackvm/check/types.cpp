#include "kit/stackvm/check/types.h"

#include <fmt/core.h>

#include <algorithm>

#include "kit/support/diagnostic.h"

namespace kit::stackvm {

namespace {

/// A new type takes far more memory than any other unit of work.
constexpr uint64_t cost_of_new_type = 32;

}  // namespace

Types::Types(uint64_t budget) : entries_(1), budget_(budget) {
  for (size_t number = 0; number < std::size(primitive_names); ++number) {
    intern({static_cast<Kind>(number)});
  }
}

void Types::spend(uint64_t work) {
  if (work > budget_) {
    fail("the program is too complex to verify for its size");
  }
  budget_ -= work;
}

std::string Types::spell(TypeId id) const {
  const Type& type = (*this)[id];
  if (!is_reference(type.kind)) {
    return std::string(primitive_names[static_cast<size_t>(type.kind)]);
  }
  if (type.kind == Kind::Nothing && !(type.is_nullable && type.is_placeholder)) {
    return type.is_nullable ? "null" : "uninitialized";
  }
  if (type.kind == Kind::Nothing) {
    return "null or uninitialized";
  }
  std::string text = type.kind == Kind::Class ? classes[type.definition].name
                                              : type_parameters[type.definition].name;
  for (size_t index = 0; index < type.arguments.size(); ++index) {
    text += (index == 0 ? "<" : ", ") + spell(type.arguments[index]);
  }
  return text + (type.arguments.empty() ? "" : ">") + (type.is_nullable ? "?" : "") +
         (type.is_placeholder ? " or uninitialized" : "");
}

bool Types::may_be_null(TypeId id) const {
  return (*this)[id].is_nullable || (*this)[upper_class(id)].is_nullable;
}

bool Types::needs_initializing(TypeId id) const {
  return kind_of(id) >= Kind::Label && !(*this)[id].is_nullable;
}

TypeId Types::intern(const Type& type) {
  spend(1 + type.arguments.size() + type.blocks.size());
  if (const auto known = ids_.find(type); known != ids_.end()) {
    return known->second;
  }
  spend(cost_of_new_type);
  size_t size = 1;
  for (const TypeId argument : type.arguments) {
    size += entries_[static_cast<size_t>(argument)].size;
  }
  if (size > largest_type) {
    fail(fmt::format("a type has more than {} names in it", largest_type));
  }
  const auto added = ids_.emplace(type, static_cast<TypeId>(entries_.size())).first;
  entries_.push_back({&added->first, size});
  return added->second;
}

TypeId Types::standard(StandardClass which) {
  return class_type(class_number(which), {});
}

TypeId Types::class_type(uint32_t number, TypeList arguments) {
  return intern({.kind = Kind::Class, .definition = number, .arguments = std::move(arguments)});
}

TypeId Types::with_flags(TypeId id, bool is_nullable, bool is_placeholder) {
  if ((*this)[id].is_nullable == is_nullable && (*this)[id].is_placeholder == is_placeholder) {
    return id;
  }
  Type type = (*this)[id];
  type.is_nullable = is_nullable;
  type.is_placeholder = is_placeholder;
  return intern(type);
}

TypeId Types::substitute(TypeId id, std::span<const TypeId> parameters,
                         std::span<const TypeId> arguments) {
  const Type& type = (*this)[id];
  for (size_t index = 0; type.kind == Kind::Variable && index < parameters.size(); ++index) {
    if ((*this)[parameters[index]].definition == type.definition) {
      return type.is_nullable ? with_flags(arguments[index], true) : arguments[index];
    }
  }
  if (type.arguments.empty() || parameters.empty()) {
    return id;
  }
  Type substituted = type;
  for (TypeId& argument : substituted.arguments) {
    argument = substitute(argument, parameters, arguments);
  }
  return intern(substituted);
}

TypeId Types::upper_class(TypeId id) const {
  return kind_of(id) == Kind::Variable ? type_parameters[(*this)[id].definition].bound : id;
}

TypeId Types::base_of(TypeId id) {
  spend(1);
  const Class& derived = classes[(*this)[id].definition];
  return substitute(derived.base, derived.parameters, (*this)[id].arguments);
}

TypeId Types::view_as(TypeId id, uint32_t number) {
  if (!is_subclass((*this)[id].definition, number)) {
    return TypeId::None;
  }
  while ((*this)[id].definition != number) {
    id = base_of(id);
  }
  return with_flags(id, false);
}

bool Types::is_subtype(TypeId subtype, TypeId supertype) {
  const Type& actual = (*this)[subtype];
  const Type& wanted = (*this)[supertype];
  if (subtype == supertype) {
    return true;
  }
  if (actual.kind == Kind::Label && wanted.kind == Kind::Label) {
    spend(wanted.blocks.size());
    return std::ranges::includes(wanted.blocks, actual.blocks);
  }
  if (!is_reference(actual.kind) || !is_reference(wanted.kind) ||
      (actual.is_nullable && !wanted.is_nullable) ||
      (actual.is_placeholder && !wanted.is_placeholder)) {
    return false;
  }
  if (actual.kind == Kind::Nothing) {
    return true;
  }
  if (wanted.kind != Kind::Class) {
    return actual.kind == wanted.kind && actual.definition == wanted.definition;
  }
  if (actual.kind == Kind::Variable) {
    return is_subtype(upper_class(subtype), supertype);
  }
  if (wanted.arguments.empty()) {
    return is_subclass(actual.definition, wanted.definition);
  }
  const TypeId view = view_as(subtype, wanted.definition);
  return view != TypeId::None && (*this)[view].arguments == wanted.arguments;
}

TypeId Types::join_references(TypeId left, TypeId right) {
  const bool is_placeholder = (*this)[left].is_placeholder || (*this)[right].is_placeholder;
  const bool is_flagged = (*this)[left].is_nullable || (*this)[right].is_nullable;
  for (const TypeId side : {left, right}) {
    const TypeId candidate = with_flags(side, is_flagged, is_placeholder);
    if (is_subtype(left, candidate) && is_subtype(right, candidate)) {
      return candidate;
    }
  }
  const bool is_nullable = may_be_null(left) || may_be_null(right);
  for (TypeId ancestor = upper_class(left);;) {
    const TypeId candidate = with_flags(ancestor, is_nullable, is_placeholder);
    if (is_subtype(right, candidate)) {
      return candidate;
    }
    const Type& type = (*this)[ancestor];
    const bool is_description = type.arguments.size() > classes[type.definition].parameters.size();
    ancestor = is_description ? standard(StandardClass::Type) : base_of(ancestor);
  }
}

TypeId Types::join(TypeId left, TypeId right) {
  if (left == right) {
    return left;
  }
  if (kind_of(left) == Kind::Label && kind_of(right) == Kind::Label) {
    Type both{Kind::Label};
    std::ranges::set_union((*this)[left].blocks, (*this)[right].blocks,
                           std::back_inserter(both.blocks));
    return intern(both);
  }
  return is_reference(kind_of(left)) && is_reference(kind_of(right)) ? join_references(left, right)
                                                                     : TypeId::None;
}

void Types::check_arguments(std::span<const TypeId> parameters, std::span<const TypeId> arguments) {
  for (size_t index = 0; index < parameters.size(); ++index) {
    const TypeId bound = substitute(upper_class(parameters[index]), parameters, arguments);
    if (!is_subtype(arguments[index], bound)) {
      fail(fmt::format("the type argument {} is outside {}, the bound of {}",
                       spell(arguments[index]), spell(bound), spell(parameters[index])));
    }
  }
}

void Types::check_well_formed(TypeId id, std::span<const TypeId> scope) {
  spend(1);
  const Type& type = (*this)[id];
  if (type.kind == Kind::Variable && std::ranges::count(scope, with_flags(id, false)) == 0) {
    fail(fmt::format("the type parameter {} is not in scope",
                     type_parameters[type.definition].name));
  }
  if (type.kind == Kind::Class) {
    for (const TypeId argument : type.arguments) {
      check_well_formed(argument, scope);
    }
    check_arguments(classes[type.definition].parameters, type.arguments);
  }
}

}  // namespace kit::stackvm
