// Struct, union and enum specifiers.
#include <algorithm>

#include "kit/lang/c/debug/describer.h"
#include "kit/lang/c/parse/parser.h"

namespace kit::lang::c {

namespace {

Int128 value_of(const Enumerator& enumerator) {
  return wrap(enumerator.value, enumerator.type);
}

bool is_flexible(const MemberDeclaration& member) {
  return member.type->is_array() && !member.type->is_complete;
}

}  // namespace

/// `is_declaration` says that the tag is declared in this scope, even if an outer one has it.
Type Parser::tag_reference(TypeKind kind, NameId tag, Place place, bool is_declaration) {
  TypeNode* known =
      is_declaration ? scopes_.tags.find_in_innermost_scope(tag) : scopes_.tags.find(tag);
  if (known == nullptr) {
    known = types_.tagged(kind, tag).node();
    scopes_.tags.bind(tag, known);
  } else if (!known->is(kind)) {
    unit_.reject(place, "'{}' is already the tag of '{}'", tag, Type(known));
  }
  return known;
}

Type Parser::tag_to_define(TypeKind kind, NameId tag, Place place) {
  Type type =
      tag == NameId::None ? types_.tagged(kind, tag) : tag_reference(kind, tag, place, true);
  if (type->tagged().is_defined) {
    unit_.error(place, "redefinition of '{}'", type);
    type = types_.tagged(kind, tag);
  }
  type->tagged().is_defined = true;
  return type;
}

// struct-or-union-specifier: (struct | union) attribute-specifier* identifier
//   | (struct | union) attribute-specifier* identifier? { member-declaration* }
//   attribute-specifier*
Type Parser::struct_or_union_specifier() {
  const TypeKind kind = at(TokenKind::Struct) ? TypeKind::Struct : TypeKind::Union;
  advance();
  Attributes given;
  attributes(given);
  const Place place = token_.place;
  const NameId tag = at(TokenKind::LeftBrace) ? NameId::None : expect_identifier();
  if (!accept(TokenKind::LeftBrace)) {
    return tag_reference(kind, tag, place, at(TokenKind::Semicolon));
  }
  const Type type = tag_to_define(kind, tag, place);
  ScratchList members(members_);
  while (!at(TokenKind::RightBrace)) {
    const RecoveryPoint start = recovery_point();
    try {
      member_declaration(members);
    } catch (const Rejected&) {
      recover(start);
    }
  }
  const uint32_t packing = token_.packing;
  advance();
  while (at(TokenKind::Attribute)) {
    attribute_specifier(given);
  }
  const bool is_microsoft =
      given.has(AttributeKind::MicrosoftStruct) ||
      (unit_.target.microsoft_records && !given.has(AttributeKind::GccStruct));
  complete_record(type, members.view(),
                  {given.has(AttributeKind::Packed), packing, given.alignment, is_microsoft},
                  place);
  if (unit_.describer != nullptr) {
    unit_.describer->note_members(type, members.view(), place);
  }
  type->record().is_transparent = given.has(AttributeKind::TransparentUnion);
  return type;
}

// member-declaration: specifier-qualifier-list (member-declarator (, member-declarator)*)? ;
//                   | static_assert-declaration
void Parser::member_declaration(ScratchList<MemberDeclaration>& members) {
  accept_extensions();
  if (at(TokenKind::StaticAssert)) {
    return static_assert_declaration();
  }
  if (accept(TokenKind::Semicolon)) {
    return;
  }
  const bool starts_with_name = at(TokenKind::Identifier);
  Declaration specifiers;
  declaration_specifiers(specifiers);
  if (specifiers.is_implicit_int && specifiers.type.qualifiers().empty()) {
    reject_token("a member's type");
  }
  require_no_storage(specifiers, "a member");
  if (!at(TokenKind::Semicolon)) {
    do {
      const MemberDeclaration member = member_declarator(specifiers);
      members.push(member);
    } while (accept(TokenKind::Comma));
  } else if (specifiers.type->is_record() && specifiers.type->is_complete &&
             (unit_.dialect().ms_extensions || unit_.target.microsoft_records ||
              (specifiers.type->tagged().tag == NameId::None && !starts_with_name))) {
    members.push({.place = specifiers.place,
                  .type = specifiers.type,
                  .alignment = specifiers.attributes.alignment});
  } else {
    unit_.warn(Warning::OtherViolation, specifiers.place, "the declaration declares no member");
  }
  if (!at(TokenKind::RightBrace)) {
    expect(TokenKind::Semicolon);
  }
}

// member-declarator: declarator | declarator? : constant-expression attribute-specifier*
MemberDeclaration Parser::member_declarator(Declaration declaration) {
  if (!at(TokenKind::Colon)) {
    declarator(declaration, DeclaratorKind::Named);
  }
  const Type type = declaration.type;
  MemberDeclaration member{.name = declaration.name, .place = declaration.place, .type = type};
  if (type->is_function() || (!type->is_complete && !type->is_array())) {
    unit_.reject(member.place, "the member '{}' has the {} type '{}'", member.name,
                 type->is_function() ? "function" : "incomplete", type);
  }
  if (type->is_variably_modified && function_.global == nullptr) {
    unit_.reject(member.place, "an array's length in the member '{}' is not constant", member.name);
  }
  if (type->has_variable_size) {
    unit_.refuse(member.place, "a member that is a variable-length array");
  }
  if (accept(TokenKind::Colon)) {
    member.is_bit_field = true;
    member.bit_width = bit_field_width(declaration);
    attributes(declaration.attributes);
  }
  member.alignment = declaration.attributes.alignment;
  member.is_packed = declaration.attributes.has(AttributeKind::Packed);
  if (declaration.has_alignas && member.alignment != 0 && member.alignment < type.alignment()) {
    unit_.error(member.place, "_Alignas cannot lower the alignment of '{}'", member.name);
  }
  return member;
}

uint8_t Parser::bit_field_width(const Declaration& declaration) {
  const Type type = declaration.type;
  const IntegerExpr& width = constant_expression("a bit-field's width");
  if (!type->is_integer() || type.has(Qualifier::Atomic) || declaration.has_alignas) {
    unit_.reject(declaration.place, "the bit-field '{}' cannot have {}'{}'", declaration.name,
                 declaration.has_alignas ? "_Alignas on its type " : "the type ", type);
  }
  const uint64_t widest = type->is(TypeKind::Bool) ? 1 : type->width();
  const uint64_t narrowest = declaration.name == NameId::None ? 0 : 1;
  if (width.value() < narrowest || width.value() > widest) {
    unit_.reject(width.place(), "the width of the bit-field '{}' must be from {} to {}",
                 declaration.name, narrowest, widest);
  }
  return width.low;
}

void Parser::complete_record(Type type, std::span<const MemberDeclaration> members,
                             const LayoutRules& rules, Place place) {
  for (const MemberDeclaration& member : members) {
    if (is_flexible(member) &&
        (&member != &members.back() || members.size() == 1 || type->is(TypeKind::Union))) {
      unit_.error(member.place,
                  "the flexible array member '{}' must be the last of several in a struct",
                  member.name);
    }
  }
  if (members.empty()) {
    unit_.extension(place, "a struct or union with no members");
  }
  RecordType& record = type->record();
  lay_out_record(record, members, rules, unit_.target, unit_.arena);
  for (size_t index = 1; index < record.names.size(); ++index) {
    const MemberName name = record.names[index];
    if (name.name == record.names[index - 1].name) {
      unit_.error(members[name.field].place, "duplicate member '{}'", name.name);
    }
  }
  if (record.size > limits::type_size) {
    unit_.error(place, "'{}' is too large", type);
    record.size = record.alignment;
  }
  if (record.depth > limits::nesting) {
    unit_.exceed_limit(place, "the nesting of a type", limits::nesting);
  }
}

// enum-specifier: enum attribute-specifier* identifier enum-base-type?
//   | enum attribute-specifier* identifier? enum-base-type? { enumerator-list }
//   attribute-specifier*
Type Parser::enum_specifier() {
  advance();
  Attributes given;
  attributes(given);
  const Place place = token_.place;
  const bool has_tag = !at(TokenKind::LeftBrace) && !at(TokenKind::Colon);
  const NameId tag = has_tag ? expect_identifier() : NameId::None;
  const Type base = enum_base_type();
  const bool has_list = at(TokenKind::LeftBrace) || !has_tag;
  const Type type = has_list ? tag_to_define(TypeKind::Enum, tag, place)
                             : tag_reference(TypeKind::Enum, tag, place, static_cast<bool>(base));
  if (type->is_complete && (base || has_list) && type->element != base) {
    unit_.error(place, "'{}' was declared with another underlying type", type);
  } else if (base) {
    TypeTable::complete_enum(type, base);
  }
  if (has_list) {
    expect(TokenKind::LeftBrace);
    enumerator_list(type, static_cast<bool>(base), given);
  }
  return type;
}

// enum-base-type: : specifier-qualifier-list
Type Parser::enum_base_type() {
  if (!at(TokenKind::Colon) || !starts_type_name(peek())) {
    return {};
  }
  advance();
  Declaration specifiers;
  declaration_specifiers(specifiers);
  if (!specifiers.type->is_integer() || specifiers.type->is(TypeKind::Enum)) {
    unit_.reject(specifiers.place, "an enum's underlying type cannot be '{}'", specifiers.type);
  }
  if (specifiers.type->size > sizeof(uint64_t)) {
    unit_.refuse(specifiers.place, "an enum wider than 64 bits");
  }
  return specifiers.type.plain();
}

// enumerator-list: enumerator (, enumerator)* ,?
// enumerator: identifier attribute-specifier* (= constant-expression)?
void Parser::enumerator_list(Type type, bool is_fixed, Attributes& type_attributes) {
  const Type widest = types_.basic(TypeKind::Int128);
  ScratchList enumerators(enumerators_);
  Int128 value = 0;
  do {
    const Place place = token_.place;
    const NameId name = expect_identifier();
    Attributes ignored;
    attributes(ignored);
    if (accept(TokenKind::Equal)) {
      value = constant_expression("an enumerator's value").value();
    } else if (value == Int128{INT32_MAX} + 1 && !is_fixed &&
               unit_.dialect().standard < Standard::C23) {
      unit_.error(place, "the value of '{}' overflows 'int'", name);
    }
    Type own = type;
    if (!is_fixed) {
      const Type wide = types_.integer_of_size(sizeof(int64_t), value <= INT64_MAX);
      own = is_representable(value, widest, types_.int_type()) ? types_.int_type() : wide;
    }
    if (own != types_.int_type() && !is_fixed && unit_.dialect().standard < Standard::C23) {
      unit_.extension(place, "an enumerator that does not fit 'int'");
    }
    if (!is_representable(value, widest, own->is(TypeKind::Enum) ? own->element : own)) {
      unit_.error(place, "the value of '{}' does not fit '{}'", name, own);
      value = 0;
    }
    enumerators.push(&declarer_.declare_enumerator(name, place, own, value++));
  } while (accept(TokenKind::Comma) && !at(TokenKind::RightBrace));
  expect(TokenKind::RightBrace);
  while (at(TokenKind::Attribute)) {
    attribute_specifier(type_attributes);
  }
  if (!is_fixed) {
    complete_enum(type, enumerators.view(), type_attributes);
  }
  if (unit_.describer != nullptr) {
    unit_.describer->note_enumerators(type, enumerators.view(), enumerators.view()[0]->place);
  }
}

void Parser::complete_enum(Type type, std::span<Enumerator* const> enumerators,
                           const Attributes& given) {
  Int128 lowest = 0;
  Int128 highest = 0;
  for (const Enumerator* enumerator : enumerators) {
    lowest = std::min(lowest, value_of(*enumerator));
    highest = std::max(highest, value_of(*enumerator));
  }
  uint64_t size =
      given.has(AttributeKind::Packed) || unit_.options.short_enums ? 1 : types_.int_type()->size;
  size = given.mode.size != 0 ? given.mode.size : size;
  Type underlying = types_.integer_of_size(size, lowest < 0);
  while (size < sizeof(uint64_t) &&
         (wrap(lowest, underlying) != lowest || wrap(highest, underlying) != highest)) {
    size *= 2;
    underlying = types_.integer_of_size(size, lowest < 0);
  }
  TypeTable::complete_enum(type, underlying);
  for (Enumerator* enumerator : enumerators) {
    if (enumerator->type != types_.int_type()) {
      enumerator->type = type;
    }
  }
}

}  // namespace kit::lang::c
