// Primary expressions, and the built-in functions that take types or have a syntax of their own.
#include <algorithm>

#include "kit/lang/c/check/initializer.h"
#include "kit/lang/c/parse/advice.h"
#include "kit/lang/c/parse/parser.h"

namespace kit::lang::c {

// primary-expression: identifier | number | character | string-literal | __func__ | true | false
//                   | nullptr | generic-selection | parenthesised-expression
Expr* Parser::primary_expression() {
  switch (token_.kind) {
    case TokenKind::Character:
      return character();
    case TokenKind::String:
      return string_literal();
    case TokenKind::FunctionName:
      return function_name();
    case TokenKind::True:
      return checker_.integer(types_.bool_type(), 1, advance().use);
    case TokenKind::False:
      return checker_.integer(types_.bool_type(), 0, advance().use);
    case TokenKind::Nullptr:
      return checker_.integer(types_.basic(TypeKind::Nullptr), 0, advance().use);
    case TokenKind::Generic:
      return generic_selection();
    default:
      reject_token("an expression");
  }
}

Expr* Parser::identifier() {
  const NameId name = token_.name();
  Entity* entity = scopes_.ordinary.find(name);
  if (entity == nullptr) {
    return undeclared_identifier(name, advance());
  }
  switch (entity->kind) {
    case EntityKind::Local:
      return checker_.reference(static_cast<Local&>(*entity), advance().use);
    case EntityKind::Global:
      if (entity->is_deprecated && entity != function_.global) {
        unit_.warn(Warning::Deprecated, token_.place, "'{}' is deprecated", name);
      }
      return checker_.reference(static_cast<Global&>(*entity), advance().use);
    case EntityKind::Enumerator:
      return checker_.integer(entity->type, static_cast<Enumerator&>(*entity).value, advance().use);
    case EntityKind::Typedef:
      reject_token("an expression");
    default:
      throw Rejected{};
  }
}

Expr* Parser::undeclared_identifier(NameId name, Place place) {
  if (builtins_.find(name)) {
    if (!at(TokenKind::LeftParen)) {
      return builtins_.library_function(name, place);
    }
    ScratchList arguments(arguments_);
    argument_list(arguments);
    Expr* result = builtins_.call(name, arguments.elements(), place);
    note_alloca();
    return result;
  }
  const std::string_view text = unit_.spelling(name);
  for (const SpecialForm& form : special_forms()) {
    if (form.name == text) {
      const Nesting nesting(*this);
      expect(TokenKind::LeftParen);
      Expr* result = (this->*form.parse)(place);
      expect(TokenKind::RightParen);
      return result;
    }
  }
  if (text.starts_with("__builtin_")) {
    unit_.refuse(place, "the built-in function '{}'", name);
  }
  if (!at(TokenKind::LeftParen)) {
    declarer_.declare_invalid(name);
    unit_.reject(place, "'{}' is not declared{}", name, advice_for_undeclared(text));
  }
  if (unit_.dialect().standard != Standard::C89) {
    unit_.warn(Warning::ImplicitFunction, place, "implicit declaration of the function '{}'{}",
               name, advice_for_undeclared(text));
  }
  Global& function = declarer_.declare_by_call(name, builtins_.library_type(name), place);
  return checker_.reference(function, place.use);
}

Expr* Parser::number() {
  static constexpr TypeKind kinds[] = {
      TypeKind::Int,        TypeKind::UnsignedInt,      TypeKind::Long,    TypeKind::UnsignedLong,
      TypeKind::LongLong,   TypeKind::UnsignedLongLong, TypeKind::Float,   TypeKind::Double,
      TypeKind::LongDouble, TypeKind::Float32,          TypeKind::Float64, TypeKind::Float128,
      TypeKind::Float32x,   TypeKind::Float64x};
  const NumberLiteral value = decode_number(token_, unit_.preprocessor);
  const Position position = advance().use;
  const Type type = types_.basic(kinds[to_index(value.type)]);
  Expr* constant = value.is_integer() ? checker_.integer(type, value.integer, position)
                                      : checker_.floating(type, value.real, position);
  if (!value.imaginary) {
    return constant;
  }
  return checker_.pair(checker_.convert(checker_.int_constant(0, position), type), constant,
                       position);
}

Type Parser::code_unit_type(Encoding encoding) {
  if (encoding == Encoding::Plain) {
    return types_.basic(TypeKind::Char);
  }
  if (encoding == Encoding::Utf8 && unit_.dialect().standard < Standard::C23) {
    return types_.basic(TypeKind::Char);
  }
  return types_.integer_of_size(unit_size(encoding, unit_.target),
                                encoding == Encoding::Wide && unit_.target.wchar_is_signed);
}

Expr* Parser::character() {
  const CharacterValue decoded = decode_character(token_, unit_.preprocessor);
  const Type type =
      decoded.encoding == Encoding::Plain ? types_.int_type() : code_unit_type(decoded.encoding);
  return checker_.integer(type, decoded.value, advance().use);
}

/// Reads adjacent string tokens into `string_bytes_`.
Encoding Parser::string_bytes() {
  if (!at(TokenKind::String)) {
    reject_token("a string");
  }
  string_tokens_.clear();
  while (at(TokenKind::String)) {
    string_tokens_.push_back(token_);
    advance();
  }
  return decode_strings(string_tokens_, unit_.preprocessor, string_bytes_);
}

// string-literal: string+
Expr* Parser::string_literal() {
  const Position position = token_.place.use;
  const Type element = code_unit_type(string_bytes());
  string_bytes_.append(element->size, '\0');
  return checker_.string(element, string_bytes_, position);
}

std::string_view Parser::plain_string() {
  const Place place = token_.place;
  if (unit_size(string_bytes(), unit_.target) != 1) {
    unit_.reject(place, "a wide string is not allowed here");
  }
  return unit_.arena.copy(std::string_view(string_bytes_));
}

Expr* Parser::function_name() {
  string_bytes_ = function_.global == nullptr ? "" : unit_.spelling(function_.global->name);
  string_bytes_ += '\0';
  return checker_.string(types_.basic(TypeKind::Char).with(Qualifier::Const), string_bytes_,
                         advance().use);
}

// statement-expression: ( compound-statement )
Expr* Parser::statement_expression(Place place) {
  if (function_.global == nullptr) {
    unit_.reject(place, "a statement expression is allowed only inside a function");
  }
  unit_.extension(place, "a statement expression");
  const Override folding(checker_.folding, Folding::Ordinary);
  const Override region(function_.region, function_.region);
  // No jump can reach these labels from outside, so the statements around need not know of them.
  const Override label_count(function_.label_count, 0);
  open_region(RegionKind::StatementExpression);
  Expr* result = nullptr;
  BlockStatement* block = compound_statement(&result);
  const Type type = result == nullptr ? types_.void_type() : result->type.plain();
  return checker_.make<StatementExpr>(ExprKind::Statement, type, place.use, block, result);
}

// generic-selection: _Generic ( (assignment-expression | type-name)
//                               (, (type-name | default) : assignment-expression)+ )
Expr* Parser::generic_selection() {
  const Place place = advance();
  expect(TokenKind::LeftParen);
  const Type controlling = starts_type_name(token_)
                               ? type_name()
                               : checker_.rvalue(assignment_expression())->type.plain();
  std::vector<Type> listed;
  Expr* chosen = nullptr;
  Expr* fallback = nullptr;
  expect(TokenKind::Comma);
  do {
    const Place where = token_.place;
    const Type type = accept(TokenKind::Default) ? Type() : type_name();
    const auto is_same = [&](Type other) { return compatible(type, other); };
    if (type ? std::any_of(listed.begin(), listed.end(), is_same) : fallback != nullptr) {
      unit_.error(where, "_Generic has this association twice");
    }
    if (type && (type->is_variably_modified || !type->is_complete)) {
      unit_.error(where, "a _Generic association cannot have the type '{}'", type);
    }
    expect(TokenKind::Colon);
    Expr* value = assignment_expression();
    if (!type) {
      fallback = value;
      continue;
    }
    listed.push_back(type);
    chosen = is_same(controlling) ? value : chosen;
  } while (accept(TokenKind::Comma));
  expect(TokenKind::RightParen);
  if (chosen == nullptr && fallback == nullptr) {
    unit_.reject(place, "_Generic has no association for '{}'", controlling);
  }
  return chosen != nullptr ? chosen : fallback;
}

std::span<const Parser::SpecialForm> Parser::special_forms() {
  static constexpr SpecialForm forms[] = {
      {"__builtin_va_arg", &Parser::va_arg_arguments},
      {"__builtin_offsetof", &Parser::offsetof_arguments},
      {"__builtin_types_compatible_p", &Parser::types_compatible_arguments},
      {"__builtin_choose_expr", &Parser::choose_arguments},
      {"__builtin_convertvector", &Parser::convert_vector_arguments},
  };
  return forms;
}

bool Parser::is_special_form(std::string_view name) {
  const std::span<const SpecialForm> forms = special_forms();
  return std::any_of(forms.begin(), forms.end(),
                     [&](const SpecialForm& form) { return form.name == name; });
}

// va_arg-arguments: assignment-expression , type-name
Expr* Parser::va_arg_arguments(Place place) {
  Expr* list = builtins_.va_list_address(assignment_expression());
  expect(TokenKind::Comma);
  Expr* sizes = nullptr;
  const Type type = type_name(sizes).plain();
  if (!type->is_complete || type->is_array()) {
    unit_.reject(place, "no variable argument can have the type '{}'", type);
  }
  const Type passed = checker_.argument_type(type);
  if (passed->size != type->size) {
    unit_.warn(place, "'{}' is promoted to '{}' when it is a variable argument", type, passed);
  }
  Expr* value = checker_.builtin(Builtin::VaArg, passed, {list}, place.use);
  return checker_.after(sizes, checker_.convert(value, type));
}

// offsetof-arguments: type-name , identifier (. identifier | [ expression ])*
Expr* Parser::offsetof_arguments(Place place) {
  Type type = type_name();
  expect(TokenKind::Comma);
  const auto size = [&](uint64_t value) {
    return checker_.integer(types_.size_type(), value, place.use);
  };
  Expr* offset = size(0);
  do {
    // The member of an imaginary object at address 0 is checked as any other is.
    Expr* object =
        checker_.dereference(checker_.integer(types_.pointer_to(type), 0, place.use), place);
    Expr* member = checker_.member(object, expect_identifier(), place);
    Expr* address = checker_.convert(checker_.address_of(member, place), types_.size_type());
    offset = checker_.binary(Operator::Add, offset, address, place);
    for (type = member->type; accept(TokenKind::LeftBracket); type = type->element) {
      Expr* index = checker_.rvalue(expression());
      expect(TokenKind::RightBracket);
      if (!type->is_array() || !index->type->is_integer()) {
        unit_.reject(place, "a subscript in offsetof needs an array and an integer");
      }
      index = checker_.convert(index, types_.size_type());
      Expr* bytes = checker_.binary(Operator::Multiply, index, size(type->element->size), place);
      offset = checker_.binary(Operator::Add, offset, bytes, place);
    }
  } while (accept(TokenKind::Dot));
  return offset;
}

// types_compatible-arguments: type-name , type-name
Expr* Parser::types_compatible_arguments(Place place) {
  const Type first = type_name();
  expect(TokenKind::Comma);
  return checker_.int_constant(compatible(first.plain(), type_name().plain()), place.use);
}

// choose-arguments: constant-expression , assignment-expression , assignment-expression
Expr* Parser::choose_arguments(Place /*place*/) {
  const bool takes_first = constant_expression("the first argument").value() != 0;
  expect(TokenKind::Comma);
  Expr* first = assignment_expression();
  expect(TokenKind::Comma);
  Expr* second = assignment_expression();
  return takes_first ? first : second;
}

// convertvector-arguments: assignment-expression , type-name
Expr* Parser::convert_vector_arguments(Place place) {
  Expr* source = assignment_expression();
  expect(TokenKind::Comma);
  const Type type = type_name().plain();
  if (!type->is_vector() || !source->type->is_vector() ||
      type->lane_count() != source->type->lane_count()) {
    unit_.reject(place, "'__builtin_convertvector' needs two vectors of the same length");
  }
  const SavedValue saved = checker_.save(source);
  InitializerBuilder builder(checker_, type, false);
  builder.open_brace(place);
  for (uint64_t lane = 0; lane < type->lane_count(); ++lane) {
    builder.add(checker_.subscript(saved.value, checker_.int_constant(lane, place.use), place));
  }
  builder.close_brace();
  return checker_.after(saved.setup, builder.compound_literal(place));
}

}  // namespace kit::lang::c
