#include "kit/lang/c/debug/type_describer.h"

#include "kit/lang/c/tree/scratch.h"

namespace kit::lang::c {

using ir::SourceTypeId;
using Kind = ir::SourceTypeKind;

namespace {

constexpr std::pair<Qualifier, Kind> qualifier_kinds[] = {{Qualifier::Atomic, Kind::Atomic},
                                                          {Qualifier::Restrict, Kind::Restrict},
                                                          {Qualifier::Volatile, Kind::Volatile},
                                                          {Qualifier::Const, Kind::Const}};

Kind basic_kind(Type type) {
  if (type->is(TypeKind::Bool)) {
    return Kind::Boolean;
  }
  if (!type->is_integer()) {
    return type->is_complex() ? Kind::Complex : Kind::Float;
  }
  if (type->size == 1) {
    return type->is_signed ? Kind::SignedCharacter : Kind::UnsignedCharacter;
  }
  return type->is_signed ? Kind::Signed : Kind::Unsigned;
}

}  // namespace

std::string TypeDescriber::name_of(NameId name) const {
  return name == NameId::None ? "" : std::string(unit_.spelling(name));
}

SourceLocation TypeDescriber::locate(Place place) {
  return place.use == Position::None ? SourceLocation() : unit_.sources.locate(place);
}

TypeDescriber::Typedef& TypeDescriber::typedef_of(const Entity& entity) {
  Typedef*& known = declared_[{entity.place.use, entity.place.spelling, entity.name}];
  if (known == nullptr || known->type.plain() != entity.type.plain()) {
    known =
        &typedefs_.emplace_back(Typedef{typedefs_.size(), entity.name, entity.place, entity.type});
  }
  return *known;
}

TypeDescriber::Typedef* TypeDescriber::written_at(NameId name, Place place) const {
  const auto found = written_.find({place.use, place.spelling, name});
  return found == written_.end() ? nullptr : found->second;
}

void TypeDescriber::note_written(NameId name, Place place, const Entity& typedef_entity) {
  written_[{place.use, place.spelling, name}] = &typedef_of(typedef_entity);
}

void TypeDescriber::keep_typedef(const Entity& typedef_entity) {
  kept_typedefs_.push_back(&typedef_of(typedef_entity));
}

TypeDescriber::Definition& TypeDescriber::define(Type tagged, Place place) {
  if (!unit_.sources.in_system_header(place)) {
    kept_tagged_.push_back(tagged);
  }
  return definitions_[tagged.node()] = {place};
}

void TypeDescriber::note_members(Type record, std::span<const MemberDeclaration> members,
                                 Place place) {
  Definition& definition = define(record, place);
  for (const MemberDeclaration& member : members) {
    definition.written.push_back(written_at(member.name, member.place));
  }
}

void TypeDescriber::note_enumerators(Type enumeration, std::span<Enumerator* const> enumerators,
                                     Place place) {
  Definition& definition = define(enumeration, place);
  for (const Enumerator* enumerator : enumerators) {
    definition.enumerators.emplace_back(enumerator->name, enumerator->value);
  }
}

SourceTypeId TypeDescriber::describe(const Entity& entity, ir::SourceFunction* function) {
  const Override owner(function_, function);
  const SourceTypeId id = type_of(entity.type, written_at(entity.name, entity.place));
  complete_typedefs();
  return id;
}

SourceTypeId TypeDescriber::type_of(Type type, Typedef* written) {
  Qualifiers qualifiers = type.qualifiers();
  if (written != nullptr && written->type.plain() == type.plain() &&
      type.with(written->type.qualifiers()) == type) {
    qualifiers.remove(written->type.qualifiers());
    return qualified(named(*written), qualifiers);
  }
  const bool has_elements = type->is_array() || type->is_vector();
  const bool is_derived = has_elements || type->is_pointer() || type->is_function();
  const std::tuple key(type.plain().node(), has_elements ? qualifiers.bits() : 0,
                       is_derived ? written : nullptr);
  // The sizes in a variably modified type are locals of the function in hand.
  const auto found = type->is_variably_modified ? known_.end() : known_.find(key);
  const SourceTypeId id = found != known_.end() ? found->second : unqualified(type, written);
  known_.emplace(key, id);
  return has_elements ? id : qualified(id, qualifiers);
}

SourceTypeId TypeDescriber::qualified(SourceTypeId id, Qualifiers qualifiers) {
  for (const auto& [qualifier, kind] : qualifier_kinds) {
    if (qualifiers.has(qualifier)) {
      SourceTypeId& known = known_qualified_[{id, kind}];
      if (known == SourceTypeId::None) {
        known = info_.types.add({.kind = kind, .element = id});
      }
      id = known;
    }
  }
  return id;
}

SourceTypeId TypeDescriber::named(Typedef& alias) {
  if (alias.id == SourceTypeId::None) {
    alias.id = info_.types.add(
        {.kind = Kind::Typedef, .name = name_of(alias.name), .location = locate(alias.place)});
    unfinished_typedefs_.push_back(&alias);
  }
  return alias.id;
}

void TypeDescriber::complete_typedefs() {
  while (!unfinished_typedefs_.empty()) {
    const Typedef& alias = *unfinished_typedefs_.back();
    unfinished_typedefs_.pop_back();
    // A macro can make two typedefs look alike, and a type must not name itself.
    Typedef* written = written_at(alias.name, alias.place);
    const bool is_earlier = written != nullptr && written->number < alias.number;
    const SourceTypeId element = type_of(alias.type, is_earlier ? written : nullptr);
    info_.types[alias.id].element = element;
  }
}

SourceTypeId TypeDescriber::unqualified(Type type, Typedef* written) {
  switch (type->kind) {
    case TypeKind::Void:
      return SourceTypeId::None;
    case TypeKind::Nullptr:
      return info_.types.add({.kind = Kind::Pointer, .size = type->size});
    case TypeKind::Pointer:
      return info_.types.add(
          {.kind = Kind::Pointer, .element = type_of(type->element, written), .size = type->size});
    case TypeKind::Array:
    case TypeKind::Vector:
      return info_.types.add(array(type, written));
    case TypeKind::Function:
      return info_.types.add(function_type(type, written));
    case TypeKind::Enum:
    case TypeKind::Struct:
    case TypeKind::Union:
      return unfinished_tagged_.emplace_back(type.plain(), info_.types.add({})).second;
    default:
      return info_.types.add(basic(type.plain()));
  }
}

ir::SourceType TypeDescriber::basic(Type type) const {
  // Debuggers tell the formats of complex types apart by these names, which are GCC's.
  std::string name = type->is_complex() ? "complex " : "";
  name += c::describe(type->is_complex() ? type->element : type, unit_.identifiers);
  return {.kind = basic_kind(type), .name = name, .size = type->size};
}

ir::VariableId TypeDescriber::size_variable(Type array) {
  const Local* size = function_ != nullptr ? array->array().size_variable : nullptr;
  if (size == nullptr || size->id == ir::LocalId::None) {
    return ir::VariableId::None;
  }
  return function_->locals.emplace_back(info_.variables.add({.local = size->id}));
}

ir::SourceType TypeDescriber::array(Type type, Typedef* written) {
  const Type element = type.element();
  ir::SourceType described{.kind = type->is_vector() ? Kind::Vector : Kind::Array,
                           .element = type_of(element, written),
                           .is_complete = type->is_complete && !type->has_variable_size};
  if (!type->has_variable_size) {
    described.size = type->is_vector() ? type->lane_count() : type->array().length;
    return described;
  }
  described.total_size = size_variable(type);
  if (element->has_variable_size) {
    described.element_size = size_variable(element);
  } else {
    described.size = element->size;
  }
  return described;
}

ir::SourceType TypeDescriber::function_type(Type type, Typedef* written) {
  // The sizes in a prototype belong to no function.
  const Override<ir::SourceFunction*> owner(function_, nullptr);
  const FunctionType& function = type->function();
  ir::SourceType described{.kind = Kind::Function,
                           .element = type_of(function.element, written),
                           .is_complete = function.has_prototype,
                           .is_variadic = function.is_variadic};
  for (const Type parameter : function.parameters) {
    described.members.push_back({.type = type_of(parameter, nullptr)});
  }
  return described;
}

void TypeDescriber::complete_tagged(Type type, SourceTypeId id) {
  const Definition& definition = definitions_[type.node()];
  ir::SourceType described{.kind = type->is(TypeKind::Union) ? Kind::Union : Kind::Struct,
                           .name = name_of(type->tagged().tag),
                           .size = type->size,
                           .is_complete = type->is_complete,
                           .location = locate(definition.place)};
  if (type->is(TypeKind::Enum)) {
    described.kind = Kind::Enum;
    described.element = type_of(type->element, nullptr);
    for (const auto& [name, value] : definition.enumerators) {
      described.members.push_back({.name = name_of(name), .value = value});
    }
  }
  const std::span<const Field> fields =
      type->is_record() ? type->record().fields : std::span<const Field>();
  for (size_t index = 0; index < fields.size(); ++index) {
    const Field& field = fields[index];
    Typedef* written = index < definition.written.size() ? definition.written[index] : nullptr;
    if (!field.is_padding()) {
      described.members.push_back(
          {name_of(field.name), type_of(field.type, written),
           field.is_bit_field ? field.offset * 8 + field.bits.offset : field.offset,
           field.is_bit_field ? field.bits.width : uint8_t{0}});
    }
  }
  info_.types[id] = std::move(described);
}

void TypeDescriber::finish() {
  for (Typedef* alias : kept_typedefs_) {
    named(*alias);
  }
  for (const Type type : kept_tagged_) {
    type_of(type, nullptr);
  }
  for (complete_typedefs(); !unfinished_tagged_.empty(); complete_typedefs()) {
    const auto [type, id] = unfinished_tagged_.back();
    unfinished_tagged_.pop_back();
    complete_tagged(type, id);
  }
}

}  // namespace kit::lang::c
