#include "kit/lang/c/check/declarer.h"

#include <algorithm>
#include <utility>

#include "kit/lang/c/tree/record_layout.h"

namespace kit::lang::c {

namespace {

constexpr std::string_view functions_that_return_twice[] = {
    "setjmp", "_setjmp", "sigsetjmp", "__sigsetjmp", "vfork", "getcontext", "savectx"};

constexpr std::pair<AttributeKind, GlobalFlag> attribute_flags[] = {
    {AttributeKind::Weak, GlobalFlag::Weak},
    {AttributeKind::Used, GlobalFlag::Used},
    {AttributeKind::Common, GlobalFlag::Common},
    {AttributeKind::NoCommon, GlobalFlag::NoCommon},
    {AttributeKind::AlwaysInline, GlobalFlag::AlwaysInline},
    {AttributeKind::NoInline, GlobalFlag::NeverInline},
    {AttributeKind::ReturnsTwice, GlobalFlag::ReturnsTwice},
    {AttributeKind::NoReturn, GlobalFlag::NoReturn},
};

bool returns_twice(std::string_view name) {
  return std::find(std::begin(functions_that_return_twice), std::end(functions_that_return_twice),
                   name) != std::end(functions_that_return_twice);
}

}  // namespace

Declarer::Declarer(Unit& unit, Scopes& scopes) : unit_(unit), scopes_(scopes) {
  predeclare_types();
}

void Declarer::predeclare_types() {
  TypeTable& types = unit_.types;
  const Type list = va_list_type();
  const std::pair<std::string_view, Type> typedefs[] = {
      {"__builtin_va_list", list},
      {"__builtin_sysv_va_list", list},
      {"__builtin_ms_va_list", types.pointer_to(types.basic(TypeKind::Char))},
      {"__int128_t", types.basic(TypeKind::Int128)},
      {"__uint128_t", types.basic(TypeKind::UnsignedInt128)},
      {"__float128", types.basic(TypeKind::Float128)},
  };
  if (const Type widest = types.basic(TypeKind::LongDouble); widest->machine == ir::Type::F80) {
    declare_typedef({.type = widest, .name = unit_.identifiers.intern_lasting("__float80")});
  }
  for (const auto& [name, type] : typedefs) {
    declare_typedef({.type = type, .name = unit_.identifiers.intern_lasting(name)});
  }
}

Type Declarer::va_list_type() {
  TypeTable& types = unit_.types;
  const Type pointer = types.void_pointer();
  const auto member = [this](std::string_view name, Type type) {
    return MemberDeclaration{.name = unit_.identifiers.intern_lasting(name), .type = type};
  };
  const auto record = [&](std::string_view tag, std::initializer_list<MemberDeclaration> members) {
    const Type type = types.tagged(TypeKind::Struct, unit_.identifiers.intern_lasting(tag));
    lay_out_record(type->record(), members, {}, unit_.target, unit_.arena);
    return type;
  };
  switch (unit_.target.va_list_style) {
    case abi::VaListStyle::SysV: {
      const Type offset = types.basic(TypeKind::UnsignedInt);
      return types.array_of(
          record("__va_list_tag",
                 {member("gp_offset", offset), member("fp_offset", offset),
                  member("overflow_arg_area", pointer), member("reg_save_area", pointer)}),
          1);
    }
    case abi::VaListStyle::Aapcs:
      return record(
          "__va_list",
          {member("__stack", pointer), member("__gr_top", pointer), member("__vr_top", pointer),
           member("__gr_offs", types.int_type()), member("__vr_offs", types.int_type())});
    default:
      return unit_.target.object_format == abi::ObjectFormat::MachO ||
                     unit_.target.object_format == abi::ObjectFormat::Coff
                 ? types.pointer_to(types.basic(TypeKind::Char))
                 : pointer;
  }
}

template <typename Kind>
Kind& Declarer::make(EntityKind kind, const Declaration& declaration, bool is_lasting) {
  Kind& entity = is_lasting ? *unit_.arena.make<Kind>() : *unit_.trees.make<Kind>();
  entity.kind = kind;
  entity.type = declaration.type;
  entity.name = declaration.name;
  entity.place = declaration.place;
  return entity;
}

void Declarer::note_previous(const Entity& previous) {
  if (previous.place.use != Position::None) {
    unit_.note(previous.place, "'{}' was declared here", previous.name);
  }
}

void Declarer::bind_new(Entity& entity) {
  const Entity* previous = scopes_.ordinary.find_in_innermost_scope(entity.name);
  if (previous == &entity) {
    return;
  }
  if (previous != nullptr && previous->kind != EntityKind::Invalid) {
    unit_.error(entity.place,
                previous->kind == entity.kind ? "redeclaration of '{}'"
                                              : "'{}' is redeclared as a different kind of symbol",
                entity.name);
    note_previous(*previous);
  }
  scopes_.ordinary.bind(entity.name, &entity);
}

void Declarer::declare_typedef(const Declaration& declaration) {
  Entity& entity = make<Entity>(EntityKind::Typedef, declaration, scopes_.at_file_scope);
  const Attributes& attributes = declaration.attributes;
  if (declaration.has_alignas) {
    unit_.error(declaration.place, "a typedef cannot have _Alignas");
  }
  if (attributes.alignment != 0) {
    entity.type = unit_.types.with_alignment(entity.type, attributes.alignment);
  }
  if (attributes.has(AttributeKind::TransparentUnion) && entity.type->is(TypeKind::Union)) {
    entity.type->record().is_transparent = true;
  }
  const Entity* previous = scopes_.ordinary.find_in_innermost_scope(entity.name);
  if (previous == nullptr || previous->kind != EntityKind::Typedef) {
    return bind_new(entity);
  }
  if (!compatible(previous->type, entity.type) || entity.type->is_variably_modified ||
      previous->type->kind != entity.type->kind ||
      previous->type->is_complete != entity.type->is_complete) {
    unit_.error(entity.place, "conflicting types for the typedef '{}': '{}' and earlier '{}'",
                entity.name, entity.type, previous->type);
    note_previous(*previous);
  }
  scopes_.ordinary.bind(entity.name, &entity);
}

Enumerator& Declarer::declare_enumerator(NameId name, Place place, Type type, Int128 value) {
  auto& enumerator = make<Enumerator>(
      EntityKind::Enumerator, {.type = type, .name = name, .place = place}, scopes_.at_file_scope);
  enumerator.value = static_cast<uint64_t>(value);
  bind_new(enumerator);
  return enumerator;
}

uint32_t Declarer::object_alignment(const Declaration& declaration) {
  const uint32_t asked = declaration.attributes.alignment;
  if (asked == 0 || declaration.type->is_function()) {
    return asked;
  }
  if (declaration.has_alignas && asked < declaration.type.alignment()) {
    unit_.error(declaration.place, "_Alignas cannot lower the alignment of '{}'", declaration.name);
  }
  return std::max(asked, declaration.type.alignment());
}

Local& Declarer::declare_local(const Declaration& declaration) {
  Local& local = make<Local>(EntityKind::Local, declaration, false);
  local.alignment = object_alignment(declaration);
  local.is_register = declaration.storage == StorageClass::Register;
  if (const std::string_view name = declaration.attributes.details->assembler_name; !name.empty()) {
    local.fixed_register = unit_.identifiers.intern(name);
  }
  if (local.name != NameId::None) {
    bind_new(local);
  }
  return local;
}

Global& Declarer::declare_static_local(const Declaration& declaration) {
  Global& global = make<Global>(EntityKind::Global, declaration, false);
  global.flags = GlobalFlag::Defined;
  apply_attributes(global, declaration);
  bind_new(global);
  return global;
}

Global& Declarer::add_linked(const Declaration& declaration, Linkage linkage) {
  Global& global = make<Global>(EntityKind::Global, declaration, true);
  global.linkage = linkage;
  if (global.type->is_function() && returns_twice(unit_.spelling(global.name))) {
    global.flags |= GlobalFlag::ReturnsTwice;
  }
  scopes_.linked.bind(global.name, &global);
  unit_.globals.push_back(&global);
  return global;
}

Global& Declarer::declare_linked(const Declaration& declaration, bool is_definition) {
  const bool is_static = declaration.storage == StorageClass::Static;
  Global* global = scopes_.linked.find(declaration.name);
  if (global == nullptr) {
    global = &add_linked(declaration, is_static ? Linkage::Internal : Linkage::External);
  } else {
    merge(*global, declaration);
  }
  const bool is_alias = !declaration.attributes.details->alias_target.empty();
  const bool was_replaceable =
      global->has(GlobalFlag::GnuInline) && global->has_inline_definition();
  if (global->type->is_function()) {
    merge_inline(*global, declaration, is_definition);
  }
  if (is_definition || is_alias) {
    if (global->has(GlobalFlag::Defined) && (!was_replaceable || global->has_inline_definition())) {
      unit_.error(declaration.place, "redefinition of '{}'", declaration.name);
      note_previous(*global);
    }
    global->flags |= GlobalFlag::Defined;
    global->place = declaration.place;
    global->inline_symbol = ir::SymbolId::None;
  } else if (!global->type->is_function() && declaration.storage != StorageClass::Extern) {
    global->flags |= GlobalFlag::Tentative;
  }
  apply_attributes(*global, declaration);
  const Place first_place = std::exchange(global->place, declaration.place);
  bind_new(*global);
  global->place = first_place;
  return *global;
}

void Declarer::merge(Global& global, const Declaration& declaration) {
  const bool is_static = declaration.storage == StorageClass::Static;
  const Type type = declaration.type;
  const bool is_compatible = compatible(global.type, type);
  if (is_compatible && global.implied_prototype && !compatible(global.implied_prototype, type) &&
      type->function().has_prototype) {
    unit_.error(declaration.place, "conflicting types for '{}': '{}', but it is defined as '{}'",
                global.name, type, global.implied_prototype);
    note_previous(global);
  }
  const bool is_replaced =
      global.has(GlobalFlag::Predeclared) ||
      (global.has(GlobalFlag::Implicit) && type->is_function() && type->element->is_void());
  if (is_replaced && !(is_compatible && !is_static)) {
    global.type = type;
  } else if (is_compatible) {
    global.type = unit_.types.composite(global.type, type);
  } else {
    unit_.error(declaration.place, "conflicting types for '{}': '{}' and earlier '{}'", global.name,
                type, global.type);
    note_previous(global);
    global.type = type;
  }
  if (is_static && global.linkage == Linkage::External) {
    if (!global.has(GlobalFlag::Predeclared) && !global.has_inline_definition()) {
      unit_.error(declaration.place, "static declaration of '{}' follows a non-static one",
                  global.name);
      note_previous(global);
    }
    global.linkage = Linkage::Internal;
  } else if (global.linkage == Linkage::Internal && !type->is_function() &&
             declaration.storage == StorageClass::None) {
    unit_.error(declaration.place, "non-static declaration of '{}' follows a static one",
                global.name);
    note_previous(global);
  }
  if (declaration.is_thread_local != global.has(GlobalFlag::ThreadLocal)) {
    unit_.error(declaration.place, "only some declarations of '{}' are thread-local", global.name);
    note_previous(global);
  }
  global.flags.remove({GlobalFlag::Implicit, GlobalFlag::Predeclared});
}

void Declarer::merge_inline(Global& global, const Declaration& declaration, bool is_definition) {
  const bool is_extern = declaration.storage == StorageClass::Extern;
  if (declaration.is_inline) {
    global.flags |= GlobalFlag::Inline;
    const bool is_gnu =
        declaration.attributes.has(AttributeKind::GnuInline) || unit_.dialect().has_gnu89_inline();
    if (is_gnu && !global.has(GlobalFlag::GnuInline) && !global.has(GlobalFlag::Defined)) {
      // Under GNU's rule, the plain prototypes before this one say nothing.
      global.flags |= GlobalFlag::GnuInline;
      global.flags.remove(GlobalFlag::ExternalDefinition);
    }
  }
  const bool is_external = global.has(GlobalFlag::GnuInline)
                               ? (declaration.is_inline ? !is_extern : is_definition)
                               : scopes_.at_file_scope && (!declaration.is_inline || is_extern);
  if (is_external) {
    global.flags |= GlobalFlag::ExternalDefinition;
  }
}

void Declarer::apply_attributes(Global& global, const Declaration& declaration) {
  const Attributes& attributes = declaration.attributes;
  global.alignment = std::max(global.alignment, object_alignment(declaration));
  global.is_constexpr = declaration.is_constexpr;
  if (declaration.is_thread_local) {
    global.flags |= GlobalFlag::ThreadLocal;
  }
  if (!attributes.flags.empty()) {
    global.is_deprecated |= attributes.has(AttributeKind::Deprecated);
    global.result_must_be_used |= attributes.has(AttributeKind::MustUseResult) &&
                                  global.type->is_function() && !global.type->element->is_void();
    for (const auto& [attribute, flag] : attribute_flags) {
      if (attributes.has(attribute)) {
        global.flags |= flag;
      }
    }
  }
  if (attributes.visibility) {
    global.visibility = attributes.visibility;
  } else if (declaration.pragma_visibility != PragmaVisibility::Unset && !global.visibility) {
    global.visibility = static_cast<ir::Visibility>(to_index(declaration.pragma_visibility) -
                                                    to_index(PragmaVisibility::Default));
  }
  if (attributes.details != &no_symbol_details) {
    merge_details(global, *attributes.details, declaration.place);
  }
}

void Declarer::merge_details(Global& global, const SymbolDetails& details, Place place) {
  SymbolDetails& merged = *unit_.arena.make<SymbolDetails>(*global.details);
  if (!details.assembler_name.empty()) {
    const std::string_view name =
        merged.assembler_name.empty() ? unit_.spelling(global.name) : merged.assembler_name;
    if (name != details.assembler_name &&
        (global.symbol != ir::SymbolId::None || !merged.assembler_name.empty())) {
      unit_.warn(place, "'{}' already has an assembler name, so this one is ignored", global.name);
    } else {
      merged.assembler_name = details.assembler_name;
    }
  }
  for (auto text : {&SymbolDetails::section, &SymbolDetails::alias_target}) {
    if (!(details.*text).empty()) {
      merged.*text = details.*text;
    }
  }
  for (auto priority :
       {&SymbolDetails::constructor_priority, &SymbolDetails::destructor_priority}) {
    if (details.*priority != ir::no_priority) {
      merged.*priority = details.*priority;
      global.flags |= GlobalFlag::Used;
    }
  }
  merged.dll_storage = std::max(merged.dll_storage, details.dll_storage);
  global.details = &merged;
}

Global& Declarer::declare_by_call(NameId name, Type library_type, Place place) {
  Global* global = scopes_.linked.find(name);
  if (global == nullptr && library_type) {
    global = &library_function(name, library_type);
  } else if (global == nullptr) {
    const Type type = unit_.types.function_without_prototype(unit_.types.int_type());
    global = &add_linked({.type = type, .name = name, .place = place}, Linkage::External);
    global->flags |= GlobalFlag::Implicit;
  }
  scopes_.ordinary.bind(name, global);
  return *global;
}

Global& Declarer::library_function(NameId name, Type type) {
  if (Global* known = scopes_.linked.find(name)) {
    return *known;
  }
  Global& global = add_linked({.type = type, .name = name}, Linkage::External);
  global.flags |= GlobalFlag::Predeclared;
  return global;
}

void Declarer::declare_invalid(NameId name) {
  scopes_.ordinary.bind(name, &invalid_);
}

void Declarer::apply_pragma(const SymbolPragma& pragma) {
  Global* global = scopes_.linked.find(pragma.name);
  if (pragma.kind == SymbolPragma::Kind::Rename) {
    if (global != nullptr) {
      merge_details(*global, {.assembler_name = unit_.spelling(pragma.other)}, pragma.place);
    }
    return;
  }
  if (const Global* target = scopes_.linked.find(pragma.other)) {
    global = &library_function(pragma.name, target->type);
    global->flags |= GlobalFlag::Defined;
    merge_details(*global, {.alias_target = unit_.spelling(pragma.other)}, pragma.place);
  }
  if (global != nullptr) {
    global->flags |= GlobalFlag::Weak;
  }
}

void Declarer::finish_unit() {
  for (const SymbolPragma& pragma : unit_.preprocessor.symbol_pragmas()) {
    apply_pragma(pragma);
  }
  for (Global* global : unit_.globals) {
    if (!global->has(GlobalFlag::Tentative) || global->has(GlobalFlag::Defined) ||
        global->type->is_complete) {
      continue;
    }
    if (global->type->is_array()) {
      unit_.warn(global->place, "the array '{}' is taken to have one element", global->name);
      global->type = unit_.types.array_of(global->type.element(), 1);
    } else {
      unit_.error(global->place, "'{}' has the incomplete type '{}'", global->name, global->type);
    }
  }
}

}  // namespace kit::lang::c
