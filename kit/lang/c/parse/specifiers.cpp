// Declaration specifiers.
#include "kit/lang/c/parse/advice.h"
#include "kit/lang/c/parse/parser.h"

namespace kit::lang::c {

namespace {

Qualifiers qualifier_of(TokenKind kind) {
  switch (kind) {
    case TokenKind::Const:
      return Qualifier::Const;
    case TokenKind::Volatile:
      return Qualifier::Volatile;
    case TokenKind::Restrict:
      return Qualifier::Restrict;
    case TokenKind::Atomic:
      return Qualifier::Atomic;
    default:
      return {};
  }
}

StorageClass storage_class_of(TokenKind kind) {
  switch (kind) {
    case TokenKind::Typedef:
      return StorageClass::Typedef;
    case TokenKind::Extern:
      return StorageClass::Extern;
    case TokenKind::Static:
      return StorageClass::Static;
    case TokenKind::Auto:
      return StorageClass::Auto;
    case TokenKind::Register:
      return StorageClass::Register;
    default:
      return StorageClass::None;
  }
}

/// The type that a keyword names by itself; `Enum` for a keyword that names none.
TypeKind type_kind_of(TokenKind kind) {
  switch (kind) {
    case TokenKind::Void:
      return TypeKind::Void;
    case TokenKind::Bool:
      return TypeKind::Bool;
    case TokenKind::Char:
      return TypeKind::Char;
    case TokenKind::Int:
      return TypeKind::Int;
    case TokenKind::Int128:
      return TypeKind::Int128;
    case TokenKind::Float:
      return TypeKind::Float;
    case TokenKind::Double:
      return TypeKind::Double;
    case TokenKind::Float32:
      return TypeKind::Float32;
    case TokenKind::Float64:
      return TypeKind::Float64;
    case TokenKind::Float128:
      return TypeKind::Float128;
    case TokenKind::Float32x:
      return TypeKind::Float32x;
    case TokenKind::Float64x:
      return TypeKind::Float64x;
    default:
      return TypeKind::Enum;
  }
}

// The keywords from `void` to `_Atomic` make types; those up to `_Alignas` start declarations.
static_assert(TokenKind::Void < TokenKind::Atomic && TokenKind::Atomic < TokenKind::Typedef &&
              TokenKind::Typedef < TokenKind::Alignas);

}  // namespace

bool Parser::starts_type_name(const Token& token) const {
  if (token.kind == TokenKind::Identifier) {
    const Entity* entity = scopes_.ordinary.find(token.name());
    return entity != nullptr && entity->kind == EntityKind::Typedef;
  }
  return (token.kind >= TokenKind::Void && token.kind <= TokenKind::Atomic) ||
         token.kind == TokenKind::Attribute || token.kind == TokenKind::Alignas;
}

bool Parser::starts_declaration() const {
  return starts_type_name(token_) || at(TokenKind::StaticAssert) ||
         (token_.kind >= TokenKind::Typedef && token_.kind <= TokenKind::Alignas);
}

// declaration-specifiers: (storage-class-specifier | function-specifier | type-specifier
//                          | type-qualifier | alignment-specifier | attribute-specifier)*
void Parser::declaration_specifiers(Declaration& specifiers) {
  const Nesting nesting(*this);
  specifiers.place = token_.place;
  specifiers.pragma_visibility = token_.visibility;
  TypeWords words;
  Qualifiers qualifiers;
  while (at(TokenKind::Identifier) || is_keyword(token_.kind) || starts_attribute()) {
    if (at(TokenKind::Identifier)) {
      const NameId name = token_.name();
      if (words.has_any || !typedef_name(words)) {
        break;
      }
      specifiers.typedef_name = name;
    } else if (type_specifier(words, specifiers)) {
      words.has_any = true;
    } else if (const Qualifiers qualifier = qualifier_of(token_.kind); !qualifier.empty()) {
      qualifiers |= qualifier;
      advance();
    } else if (starts_attribute()) {
      attribute_specifier(specifiers.attributes);
    } else if (at(TokenKind::Alignas)) {
      alignment_specifier(specifiers);
    } else if (!storage_or_function_specifier(specifiers) && !accept_extensions()) {
      break;
    }
  }
  if (specifiers.is_deduced && words.base != TokenKind::AutoType) {
    // `auto` came with another storage class, so it must be asking for a deduced type.
    words.has_conflict = words.has_conflict || words.has_any;
  } else if (!words.has_any && unit_.dialect().standard >= Standard::C23) {
    specifiers.is_deduced = specifiers.storage == StorageClass::Auto || specifiers.is_constexpr;
  }
  specifiers.is_implicit_int = !words.has_any && !specifiers.is_deduced;
  const Type type = combine(words, specifiers.place);
  specifiers.type = qualifiers.empty() || specifiers.is_deduced
                        ? type.with(qualifiers)
                        : qualify(type, qualifiers, specifiers.place);
}

// storage-class-specifier: typedef | extern | static | auto | register | _Thread_local | constexpr
// function-specifier: inline | _Noreturn
bool Parser::storage_or_function_specifier(Declaration& specifiers) {
  if (const StorageClass storage = storage_class_of(token_.kind); storage != StorageClass::None) {
    const bool has_auto = storage == StorageClass::Auto || specifiers.storage == StorageClass::Auto;
    if (specifiers.storage == StorageClass::None) {
      specifiers.storage = storage;
    } else if (has_auto && storage != specifiers.storage &&
               unit_.dialect().standard >= Standard::C23) {
      specifiers.storage = storage == StorageClass::Auto ? specifiers.storage : storage;
      specifiers.is_deduced = true;
    } else {
      unit_.error(token_.place, "a declaration has more than one storage class");
    }
  } else if (at(TokenKind::ThreadLocal)) {
    specifiers.is_thread_local = true;
  } else if (at(TokenKind::Constexpr)) {
    specifiers.is_constexpr = true;
  } else if (at(TokenKind::Inline)) {
    specifiers.is_inline = true;
  } else if (at(TokenKind::Noreturn)) {
    specifiers.attributes.flags |= AttributeKind::NoReturn;
  } else {
    return false;
  }
  advance();
  return true;
}

// type-specifier: void | char | short | int | long | float | double | signed | unsigned | _Bool
//               | _Complex | __int128 | _FloatN | __auto_type | atomic-type-specifier
//               | struct-or-union-specifier | enum-specifier | typeof-specifier
bool Parser::type_specifier(TypeWords& words, Declaration& specifiers) {
  const auto set_flag = [&](bool& flag) {
    words.has_conflict = words.has_conflict || flag;
    flag = true;
    advance();
    return true;
  };
  const auto set_type = [&](Type type) {
    words.has_conflict = words.has_conflict || words.named;
    words.named = type;
    return true;
  };
  switch (token_.kind) {
    case TokenKind::Short:
      return set_flag(words.is_short);
    case TokenKind::Signed:
      return set_flag(words.is_signed);
    case TokenKind::Unsigned:
      return set_flag(words.is_unsigned);
    case TokenKind::Complex:
      return set_flag(words.is_complex);
    case TokenKind::Long:
      words.has_conflict = words.has_conflict || ++words.long_count > 2;
      advance();
      return true;
    case TokenKind::Struct:
    case TokenKind::Union:
      return set_type(struct_or_union_specifier());
    case TokenKind::Enum:
      return set_type(enum_specifier());
    case TokenKind::Typeof:
    case TokenKind::TypeofUnqual:
      return set_type(typeof_specifier());
    case TokenKind::Atomic:
      return peek().kind == TokenKind::LeftParen && set_type(atomic_type_specifier());
    case TokenKind::Imaginary:
    case TokenKind::BitInt:
    case TokenKind::Float16:
    case TokenKind::Decimal32:
    case TokenKind::Decimal64:
    case TokenKind::Decimal128:
      unit_.refuse(token_.place, "the type '{}'", spelling(token_.kind));
    default:
      if (type_kind_of(token_.kind) == TypeKind::Enum && !at(TokenKind::AutoType)) {
        return false;
      }
      specifiers.is_deduced = specifiers.is_deduced || at(TokenKind::AutoType);
      words.has_conflict = words.has_conflict || words.base != TokenKind::End;
      words.base = token_.kind;
      advance();
      return true;
  }
}

// typedef-name: identifier
bool Parser::typedef_name(TypeWords& words) {
  const Entity* entity = scopes_.ordinary.find(token_.name());
  if (entity != nullptr && entity->kind == EntityKind::Typedef) {
    words.named = entity->type;
  } else if (peek().kind == TokenKind::Identifier || peek().kind == TokenKind::Star) {
    unit_.error(token_.place, "unknown type name '{}'{}", token_.name(),
                advice_for_undeclared(unit_.spelling(token_.name())));
    words.named = types_.int_type();
  } else {
    return false;
  }
  words.has_any = true;
  advance();
  return true;
}

Type Parser::combine(const TypeWords& words, Place place) {
  const bool has_sign = words.is_signed || words.is_unsigned;
  const bool has_size = words.is_short || words.long_count != 0;
  bool is_valid = !words.has_conflict && !(words.is_signed && words.is_unsigned) &&
                  !(words.is_short && words.long_count != 0);
  TypeKind kind = type_kind_of(words.base);
  if (kind == TypeKind::Enum) {
    kind = words.is_complex && !has_sign && !has_size ? TypeKind::Double : TypeKind::Int;
  }
  if (kind == TypeKind::Int) {
    constexpr TypeKind by_long_count[] = {TypeKind::Int, TypeKind::Long, TypeKind::LongLong};
    kind = words.is_short ? TypeKind::Short : by_long_count[std::min<int>(words.long_count, 2)];
  } else if (kind == TypeKind::Double && words.long_count == 1) {
    kind = TypeKind::LongDouble;
  } else {
    is_valid = is_valid && !has_size;
  }
  Type type = types_.basic(kind == TypeKind::Char && has_sign ? TypeKind::SignedChar : kind);
  if (has_sign && (!type->is_integer() || kind == TypeKind::Bool)) {
    is_valid = false;
  } else if (words.is_unsigned) {
    type = types_.unsigned_version(type);
  }
  if (words.named) {
    is_valid = is_valid && !has_sign && !has_size && words.base == TokenKind::End;
    type = words.named;
  }
  if (words.is_complex) {
    is_valid =
        is_valid && type->is_real() && !type->is(TypeKind::Bool) && !type->is(TypeKind::Enum);
    type = is_valid ? types_.complex_of(type) : type;
  }
  if (!is_valid) {
    unit_.error(place, "invalid combination of type specifiers");
  }
  return type;
}

Type Parser::qualify(Type type, Qualifiers qualifiers, Place place) {
  if (qualifiers.has(Qualifier::Restrict)) {
    Type element = type;
    while (element->is_array()) {
      element = element->element;
    }
    if (!element->is_pointer() || element->element->is_function()) {
      unit_.error(place, "'restrict' needs a pointer to an object, not '{}'", type);
    }
  }
  if (qualifiers.has(Qualifier::Atomic) && (type->is_array() || type->is_function())) {
    unit_.reject(place, "'{}' cannot be _Atomic", type);
  }
  return type->is_function() ? type : type.with(qualifiers);
}

// type-qualifier-list: (const | volatile | restrict | _Atomic | attribute-specifier)*
Qualifiers Parser::type_qualifiers(Attributes& given) {
  Qualifiers qualifiers;
  while (true) {
    attributes(given);
    const Qualifiers qualifier = qualifier_of(token_.kind);
    if (qualifier.empty()) {
      return qualifiers;
    }
    qualifiers |= qualifier;
    advance();
  }
}

// typeof-specifier: (typeof | typeof_unqual) ( (type-name | expression) )
Type Parser::typeof_specifier() {
  const bool keeps_qualifiers = at(TokenKind::Typeof);
  advance();
  expect(TokenKind::LeftParen);
  Type type;
  Expr* sizes = nullptr;
  if (starts_type_name(token_)) {
    type = type_name(sizes);
  } else {
    const Override folding(checker_.folding, Folding::Ordinary);
    Expr* operand = expression();
    if (operand->is(ExprKind::Member) && bit_field_of(*operand) != nullptr) {
      unit_.error(operand->place(), "cannot take the type of a bit-field");
    }
    type = operand->type;
    sizes = type->is_variably_modified ? checker_.rvalue(operand) : nullptr;
  }
  if (sizes != nullptr) {
    pending_sizes_ = checker_.after(pending_sizes_, sizes);
  }
  expect(TokenKind::RightParen);
  return keeps_qualifiers ? type : Type(type.node());
}

// atomic-type-specifier: _Atomic ( type-name )
Type Parser::atomic_type_specifier() {
  const Place place = advance();
  expect(TokenKind::LeftParen);
  Expr* sizes = nullptr;
  const Type type = type_name(sizes);
  if (sizes != nullptr) {
    pending_sizes_ = checker_.after(pending_sizes_, sizes);
  }
  expect(TokenKind::RightParen);
  if (!type.qualifiers().empty()) {
    unit_.error(place, "_Atomic(...) cannot hold the qualified type '{}'", type);
  }
  return qualify(type, Qualifier::Atomic, place);
}

// alignment-specifier: _Alignas ( (type-name | constant-expression) )
void Parser::alignment_specifier(Declaration& specifiers) {
  const Place place = advance();
  expect(TokenKind::LeftParen);
  const uint32_t alignment = starts_type_name(token_)
                                 ? checker_.alignment_of(type_name(), place)
                                 : alignment_value(constant_expression("an alignment"));
  expect(TokenKind::RightParen);
  specifiers.has_alignas = true;
  specifiers.attributes.alignment = std::max(specifiers.attributes.alignment, alignment);
}

void Parser::require_no_storage(const Declaration& specifiers, const char* where) {
  if (specifiers.storage != StorageClass::None || specifiers.is_thread_local ||
      specifiers.is_constexpr || specifiers.is_inline || specifiers.is_deduced) {
    unit_.error(specifiers.place, "{} cannot have this storage class or specifier", where);
  }
}

}  // namespace kit::lang::c
