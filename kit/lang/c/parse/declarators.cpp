// Declarators, parameter lists and type names.
//
// A declarator reads inside out, so its derivations are first pushed on a stack, from the name
// outward, and then applied to the specifiers' type in reverse.
#include "kit/abi/symbol_names.h"
#include "kit/lang/c/debug/describer.h"
#include "kit/lang/c/parse/advice.h"
#include "kit/lang/c/parse/parser.h"

namespace kit::lang::c {

namespace {

/// `ms_abi` belongs to the function that is declared, or that the pointers and arrays lead to.
Type with_microsoft_calls(Type type, const Declaration& declaration, TypeTable& types, Unit& unit) {
  if (type->is_function()) {
    if (declaration.attributes.has(AttributeKind::SysvAbi)) {
      unit.error(declaration.place, "a function cannot have both 'ms_abi' and 'sysv_abi'");
    }
    return types.with_microsoft_convention(type);
  }
  if (type->has_variable_size || (!type->is_pointer() && !type->is_array())) {
    unit.reject(declaration.place, "the attribute 'ms_abi' needs a function, not '{}'", type);
  }
  const Type element = with_microsoft_calls(type.element(), declaration, types, unit);
  if (type->is_pointer()) {
    return types.pointer_to(element).with(type.qualifiers());
  }
  return type->is_complete ? types.array_of(element, type->array().length)
                           : types.unsized_array_of(element);
}

}  // namespace

// declarator: derivations simple-assembly? attribute-specifier*
const Parser::ParameterList* Parser::declarator(Declaration& declaration, DeclaratorKind kind) {
  ScratchList pending(derivations_);
  derivations(declaration, kind);
  Attributes& given = declaration.attributes;
  if (at(TokenKind::Asm) && kind == DeclaratorKind::Named) {
    // A register's name is no symbol.
    const std::string_view label = simple_assembly();
    edit_details(given).assembler_name = declaration.storage == StorageClass::Register
                                             ? label
                                             : unit_.arena.copy(abi::ir_name(unit_.target, label));
  }
  attributes(given);
  Type type = declaration.type;
  if (given.mode.size != 0 && pending.empty()) {
    type = apply_mode(type, given.mode, declaration.place);
  }
  if (given.vector_size != 0) {
    type = apply_vector_size(type, given.vector_size, declaration.place);
  }
  const ParameterList* parameters = nullptr;
  while (!pending.empty()) {
    const Derivation derivation = pending.pop();
    if (derivation.is_for_parameter && (kind != DeclaratorKind::Parameter || !pending.empty())) {
      unit_.error(derivation.place,
                  "only a parameter's outermost array takes qualifiers or static");
    }
    if (derivation.is_unspecified && kind == DeclaratorKind::Named) {
      unit_.reject(derivation.place, "[*] is allowed only in a prototype");
    }
    type = derive(type, derivation);
    parameters = derivation.parameters;
    if (kind == DeclaratorKind::Parameter && pending.empty() && type->is_array()) {
      type = types_.pointer_to(type.element()).with(derivation.qualifiers);
    }
  }
  if (given.has(AttributeKind::MicrosoftAbi) &&
      unit_.target.microsoft_calls == abi::MicrosoftCalls::OnRequest) {
    type = with_microsoft_calls(type, declaration, types_, unit_);
  }
  declaration.type = type;
  if (unit_.describer != nullptr) {
    unit_.describer->note_declarator(declaration, scopes_);
  }
  return parameters;
}

// derivations: * type-qualifier-list derivations | direct-declarator
void Parser::derivations(Declaration& declaration, DeclaratorKind kind) {
  const Nesting nesting(*this);
  if (!at(TokenKind::Star)) {
    return direct_declarator(declaration, kind);
  }
  const Place place = advance();
  const Qualifiers qualifiers = type_qualifiers(declaration.attributes);
  derivations(declaration, kind);
  derivations_.push_back({.qualifiers = qualifiers, .place = place});
}

// direct-declarator: (identifier | ( derivations ))? (array-suffix | function-suffix)*
void Parser::direct_declarator(Declaration& declaration, DeclaratorKind kind) {
  if (at(TokenKind::Identifier) && kind != DeclaratorKind::Abstract) {
    declaration.name = token_.name();
    declaration.place = advance();
  } else if (at(TokenKind::LeftParen)) {
    const Place place = advance();
    attributes(declaration.attributes);
    if (kind != DeclaratorKind::Named &&
        (at(TokenKind::RightParen) || at(TokenKind::Ellipsis) || starts_declaration())) {
      function_suffix(place);
    } else {
      derivations(declaration, kind);
      expect(TokenKind::RightParen);
    }
  } else if (kind == DeclaratorKind::Named) {
    reject_token("an identifier or '('");
  }
  while (true) {
    if (at(TokenKind::LeftParen)) {
      function_suffix(advance());
    } else if (!at(TokenKind::LeftBracket)) {
      return;
    } else if (starts_attribute()) {
      attribute_specifier(declaration.attributes);
    } else {
      array_suffix();
    }
  }
}

// array-suffix: [ static? type-qualifier-list static? (assignment-expression | *)? ]
void Parser::array_suffix() {
  Derivation array{.kind = TypeKind::Array, .place = advance()};
  Attributes ignored;
  bool is_static = accept(TokenKind::Static);
  array.qualifiers = type_qualifiers(ignored);
  is_static = is_static || accept(TokenKind::Static);
  array.is_for_parameter = is_static || !array.qualifiers.empty();
  if (at(TokenKind::Star) && peek().kind == TokenKind::RightBracket) {
    array.is_unspecified = true;
    has_unspecified_length_ = true;
    advance();
  } else if (is_static || !at(TokenKind::RightBracket)) {
    const Override folding(checker_.folding,
                           scopes_.at_file_scope ? Folding::Constant : Folding::Ordinary);
    array.length = checker_.rvalue(assignment_expression());
  }
  expect(TokenKind::RightBracket);
  derivations_.push_back(array);
}

// function-suffix: ( (parameter-type-list | identifier (, identifier)*)? )
void Parser::function_suffix(Place place) {
  ParameterList& list = *unit_.trees.make<ParameterList>();
  ScratchList locals(locals_);
  if (at(TokenKind::RightParen)) {
    list.has_prototype = unit_.dialect().standard >= Standard::C23;
  } else if (at(TokenKind::Identifier) && !starts_type_name(token_) &&
             (peek().kind == TokenKind::Comma || peek().kind == TokenKind::RightParen)) {
    do {
      Local& local = checker_.hidden_local({}, token_.place);
      local.name = expect_identifier();
      locals.push(&local);
    } while (accept(TokenKind::Comma));
  } else {
    parameter_type_list(list, locals);
  }
  expect(TokenKind::RightParen);
  list.locals = unit_.trees.copy(locals.view());
  derivations_.push_back({.kind = TypeKind::Function, .place = place, .parameters = &list});
}

// parameter-type-list: void | ... | parameter-declaration (, parameter-declaration)* (, ...)?
void Parser::parameter_type_list(ParameterList& list, ScratchList<Local*>& locals) {
  const Scopes::Inner scope(scopes_);
  const Override sizes(pending_sizes_, nullptr);
  const Override unspecified(has_unspecified_length_, false);
  list.has_prototype = true;
  size_t named_count = 0;
  do {
    if (accept(TokenKind::Ellipsis)) {
      if (locals.empty() && unit_.dialect().standard < Standard::C23) {
        unit_.error(token_.place, "before C23, '...' needs a parameter in front of it");
      }
      list.is_variadic = true;
      break;
    }
    Local& parameter = parameter_declaration();
    named_count += parameter.name != NameId::None ? 1 : 0;
    if (!parameter.type->is_void()) {
      locals.push(&parameter);
    } else if (parameter.name != NameId::None || !parameter.type.qualifiers().empty() ||
               !locals.empty() || !at(TokenKind::RightParen)) {
      unit_.error(parameter.place, "'void' must be the only parameter, unnamed and unqualified");
    }
  } while (accept(TokenKind::Comma));
  list.sizes = pending_sizes_;
  list.has_unspecified_length = has_unspecified_length_;
  if (scopes_.tags.innermost_scope_size() != 0 ||
      scopes_.ordinary.innermost_scope_size() > named_count) {
    keep_inner_declarations(list, token_.place);
  }
}

void Parser::keep_inner_declarations(ParameterList& list, Place place) {
  std::vector<TypeNode*> tags;
  for (size_t index = 0; index < scopes_.tags.innermost_scope_size(); ++index) {
    tags.push_back(scopes_.tags.innermost_scope_meaning(index));
    unit_.warn(place, "'{}' is declared inside a parameter list, and is unknown outside it",
               Type(tags.back()));
  }
  std::vector<Entity*> enumerators;
  for (size_t index = 0; index < scopes_.ordinary.innermost_scope_size(); ++index) {
    if (Entity* entity = scopes_.ordinary.innermost_scope_meaning(index);
        entity->kind == EntityKind::Enumerator) {
      enumerators.push_back(entity);
    }
  }
  list.tags = unit_.trees.copy(std::span<TypeNode* const>(tags));
  list.enumerators = unit_.trees.copy(std::span<Entity* const>(enumerators));
}

// parameter-declaration: declaration-specifiers (declarator | abstract-declarator)
Local& Parser::parameter_declaration() {
  if (!starts_declaration() && !at(TokenKind::Identifier) && !starts_attribute()) {
    reject_token("a parameter");
  }
  const bool starts_with_name = at(TokenKind::Identifier);
  Declaration declaration;
  declaration_specifiers(declaration);
  if (declaration.is_implicit_int && starts_with_name) {
    unit_.reject(token_.place, "unknown type name '{}'{}", token_.name(),
                 advice_for_undeclared(unit_.spelling(token_.name())));
  }
  require_parameter_storage(declaration);
  declarator(declaration, DeclaratorKind::Parameter);
  if (declaration.has_alignas) {
    unit_.error(declaration.place, "a parameter cannot have _Alignas");
  }
  declaration.type = adjust_parameter(declaration.type);
  return declarer_.declare_local(declaration);
}

void Parser::require_parameter_storage(Declaration& specifiers) {
  const bool is_register = specifiers.storage == StorageClass::Register;
  const Override storage(specifiers.storage, is_register ? StorageClass::None : specifiers.storage);
  require_no_storage(specifiers, "a parameter");
}

Type Parser::adjust_parameter(Type type) {
  if (type->is_array()) {
    return types_.pointer_to(type.element());
  }
  return type->is_function() ? types_.pointer_to(type) : type;
}

Type Parser::derive(Type type, const Derivation& derivation) {
  if (type->depth >= limits::nesting) {
    unit_.exceed_limit(derivation.place, "the nesting of a type", limits::nesting);
  }
  switch (derivation.kind) {
    case TypeKind::Array:
      return derive_array(type, derivation);
    case TypeKind::Function:
      return derive_function(type, derivation);
    default:
      type = types_.pointer_to(type);
      return derivation.qualifiers.empty() ? type
                                           : qualify(type, derivation.qualifiers, derivation.place);
  }
}

Type Parser::derive_array(Type element, const Derivation& derivation) {
  const Place place = derivation.place;
  if (!element->is_complete) {
    unit_.reject(place, "an array's elements cannot have the {} type '{}'",
                 element->is_function() ? "function" : "incomplete", element);
  }
  if (element->size % element.alignment() != 0) {
    unit_.reject(place, "the size of '{}' is not a multiple of its alignment", element);
  }
  Expr* length = derivation.length;
  if (length == nullptr) {
    return derivation.is_unspecified ? types_.variable_array_of(element, nullptr)
                                     : types_.unsized_array_of(element);
  }
  if (!length->type->is_integer()) {
    unit_.reject(place, "an array's length must be an integer, not '{}'", length->type.plain());
  }
  if (length->is(ExprKind::Integer)) {
    const Int128 count = length->as<IntegerExpr>().value();
    if (count < 0 || count > limits::type_size || count * element->size > limits::type_size) {
      unit_.reject(place, count < 0 ? "the array's length is negative" : "the array is too large");
    }
    if (count == 0) {
      unit_.extension(place, "an array of length 0");
    }
    if (!element->has_variable_size) {
      return types_.array_of(element, count);
    }
  }
  Local& size = checker_.hidden_local(types_.size_type(), place);
  Expr* bytes = checker_.binary(Operator::Multiply, checker_.convert(length, size.type),
                                checker_.size_of(element, place), place);
  pending_sizes_ = checker_.after(
      pending_sizes_, checker_.assign(checker_.reference(size, place.use), bytes, place));
  return types_.variable_array_of(element, &size);
}

Type Parser::derive_function(Type result, const Derivation& derivation) {
  if (result->is_array() || result->is_function()) {
    unit_.reject(derivation.place, "a function cannot return '{}'", result);
  }
  const ParameterList& list = *derivation.parameters;
  if (!list.has_prototype) {
    return types_.function_without_prototype(result);
  }
  parameter_types_.clear();
  for (const Local* parameter : list.locals) {
    const Type type = parameter->type;
    parameter_types_.push_back(type.plain().with(type.qualifiers() & Qualifier::Atomic));
  }
  return types_.function(result, parameter_types_, list.is_variadic);
}

// type-name: specifier-qualifier-list abstract-declarator
Type Parser::type_name(Expr*& sizes) {
  if (!starts_type_name(token_)) {
    reject_token("a type");
  }
  const Override outer_sizes(pending_sizes_, nullptr);
  Declaration declaration;
  declaration_specifiers(declaration);
  require_no_storage(declaration, "a type name");
  declarator(declaration, DeclaratorKind::Abstract);
  sizes = pending_sizes_;
  const uint32_t alignment = declaration.attributes.alignment;
  return alignment == 0 ? declaration.type : types_.with_alignment(declaration.type, alignment);
}

Type Parser::type_name() {
  Expr* sizes = nullptr;
  return type_name(sizes);
}

}  // namespace kit::lang::c
