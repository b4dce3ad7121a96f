// Declarations and their initialisers.
#include "kit/lang/c/check/constant_objects.h"
#include "kit/lang/c/check/initializer.h"
#include "kit/lang/c/parse/advice.h"
#include "kit/lang/c/parse/parser.h"

namespace kit::lang::c {

Parser::Parser(Unit& unit)
    : TokenStream(unit),
      types_(unit.types),
      checker_(unit),
      declarer_(unit, scopes_),
      builtins_(checker_, declarer_, scopes_) {}

// external-declaration: declaration | function-definition | simple-assembly ; | ;
bool Parser::external_declaration() {
  unit_.allows_extensions = false;
  while (at(TokenKind::Semicolon) || accept_extensions()) {
    if (at(TokenKind::Semicolon)) {
      unit_.extension(advance(), "an extra ';' outside a function");
    }
  }
  if (at(TokenKind::End)) {
    return false;
  }
  const RecoveryPoint start = recovery_point();
  try {
    if (at(TokenKind::Asm)) {
      unit_.assembly.push_back(simple_assembly());
      expect(TokenKind::Semicolon);
    } else {
      declaration({}, nullptr);
    }
  } catch (const Rejected&) {
    try {
      recover(start);
      accept(TokenKind::RightBrace);
    } catch (const Rejected&) {
      return false;
    }
  }
  return true;
}

// declaration: declaration-specifiers (init-declarator (, init-declarator)*)? ;
//            | static_assert-declaration
// A function definition starts in the same way.
void Parser::declaration(Declaration specifiers, StatementList* statements) {
  if (at(TokenKind::StaticAssert)) {
    return static_assert_declaration();
  }
  const Override sizes(pending_sizes_, nullptr);
  declaration_specifiers(specifiers);
  if (at(TokenKind::Semicolon) && !specifiers.is_implicit_int && !specifiers.type->is_record() &&
      !specifiers.type->is(TypeKind::Enum)) {
    unit_.warn(Warning::OtherViolation, specifiers.place, "the declaration declares nothing");
  }
  if (specifiers.must_be_automatic &&
      (scopes_.tags.innermost_scope_size() != 0 ||
       (specifiers.type->is(TypeKind::Enum) && scopes_.ordinary.innermost_scope_size() != 0))) {
    unit_.error(specifiers.place, "a 'for' loop can declare only automatic objects, not a type");
  }
  for (bool is_first = true; !is_first || !at(TokenKind::Semicolon); is_first = false) {
    Declaration declared = specifiers;
    attributes(declared.attributes);
    const ParameterList* parameters = declarator(declared, DeclaratorKind::Named);
    check_specifiers(declared);
    const bool has_old_style_declarations = parameters != nullptr && !parameters->has_prototype &&
                                            !parameters->locals.empty() && starts_declaration();
    if (is_first && parameters != nullptr &&
        (at(TokenKind::LeftBrace) || has_old_style_declarations)) {
      if (statements != nullptr) {
        unit_.refuse(declared.place, "a nested function");
      }
      return function_definition(declared, *parameters);
    }
    if (!is_first && declared.is_deduced) {
      unit_.error(declared.place, "a declaration with a deduced type can declare only one name");
    }
    if (specifiers.must_be_automatic &&
        (declared.type->is_function() ||
         (declared.storage != StorageClass::None && declared.storage < StorageClass::Auto))) {
      unit_.error(declared.place,
                  "a 'for' loop can declare only automatic objects, which '{}' is not",
                  declared.name);
    }
    flush_sizes(statements);
    init_declarator(declared, statements);
    if (!accept(TokenKind::Comma)) {
      break;
    }
  }
  flush_sizes(statements);
  expect(TokenKind::Semicolon);
}

// static_assert-declaration: _Static_assert ( constant-expression (, string-literal)? ) ;
void Parser::static_assert_declaration() {
  const Place place = advance();
  expect(TokenKind::LeftParen);
  const bool holds = constant_expression("a static assertion's condition").value() != 0;
  const bool has_message = accept(TokenKind::Comma);
  if (has_message) {
    string_bytes();
  }
  expect(TokenKind::RightParen);
  if (!holds) {
    unit_.error(place, has_message ? "static assertion failed: {}" : "static assertion failed",
                std::string_view(string_bytes_));
  }
  expect(TokenKind::Semicolon);
}

void Parser::check_specifiers(const Declaration& declaration) {
  const Place place = declaration.place;
  const StorageClass storage = declaration.storage;
  const bool is_function = declaration.type->is_function();
  const bool is_object = !is_function && storage != StorageClass::Typedef;
  const bool is_automatic = storage == StorageClass::Register ||
                            (storage == StorageClass::Auto && !declaration.is_deduced);
  if (declaration.is_implicit_int && unit_.dialect().standard != Standard::C89) {
    unit_.warn(Warning::ImplicitInt, place, "the type of '{}' defaults to 'int'{}",
               declaration.name, advice_for_undeclared(unit_.spelling(declaration.name)));
  }
  if (storage == StorageClass::Register && scopes_.at_file_scope &&
      !declaration.attributes.details->assembler_name.empty()) {
    unit_.refuse(place, "a global register variable");
  }
  if ((is_automatic && (scopes_.at_file_scope || is_function)) ||
      (is_function && storage == StorageClass::Static && !scopes_.at_file_scope)) {
    unit_.reject(place, "invalid storage class for '{}'", declaration.name);
  }
  if (storage == StorageClass::Static && declaration.attributes.has(AttributeKind::Weak) &&
      !declaration.attributes.has(AttributeKind::WeakReference)) {
    unit_.error(place, "'{}' is static, so it cannot be weak", declaration.name);
  }
  const bool is_lasting =
      scopes_.at_file_scope || storage == StorageClass::Static || storage == StorageClass::Extern;
  if (declaration.is_thread_local && (!is_object || !is_lasting)) {
    unit_.reject(place, "'{}' cannot be thread-local: it is not a static or extern object",
                 declaration.name);
  }
  if (declaration.is_inline && (is_object || storage == StorageClass::Typedef)) {
    unit_.warn(Warning::OtherViolation, place, "'{}' is not a function, so it cannot be inline",
               declaration.name);
  }
  if ((declaration.is_constexpr || declaration.is_deduced) &&
      (!is_object || storage == StorageClass::Extern || !at(TokenKind::Equal))) {
    unit_.reject(place, "'{}' must be an object with an initialiser", declaration.name);
  }
  if (declaration.has_alignas && (is_function || storage == StorageClass::Register)) {
    unit_.error(place, "'{}' cannot have _Alignas", declaration.name);
  }
  const bool has_linkage = storage == StorageClass::Extern ||
                           (is_function && !is_object && storage != StorageClass::Typedef);
  if (declaration.type->is_variably_modified && (scopes_.at_file_scope || has_linkage)) {
    unit_.reject(place,
                 "'{}' cannot have a variably modified type here: an array's length must "
                 "be constant",
                 declaration.name);
  }
}

void Parser::flush_sizes(StatementList* statements) {
  Expr* sizes = std::exchange(pending_sizes_, nullptr);
  if (sizes != nullptr && statements != nullptr) {
    statements->add(make<ExpressionStatement>(StatementKind::Expression, sizes->place(), sizes));
  }
}

// init-declarator: declarator (= initializer)?
void Parser::init_declarator(Declaration& declaration, StatementList* statements) {
  if (declaration.attributes.has(AttributeKind::WeakReference)) {
    // It only gives another name to a symbol that may be defined elsewhere.
    declaration.storage = StorageClass::Extern;
    SymbolDetails& details = edit_details(declaration.attributes);
    if (!details.alias_target.empty()) {
      details.assembler_name = std::exchange(details.alias_target, {});
    }
  }
  if (declaration.is_constexpr) {
    declaration.type = declaration.type.with(Qualifier::Const);
  }
  const StorageClass storage = declaration.storage;
  if (storage == StorageClass::Typedef || declaration.type->is_function()) {
    if (storage == StorageClass::Typedef) {
      declarer_.declare_typedef(declaration);
    } else {
      declarer_.declare_linked(declaration, false);
    }
    if (at(TokenKind::Equal)) {
      unit_.reject(token_.place, "'{}' is not an object, so it has no initialiser",
                   declaration.name);
    }
  } else if (statements == nullptr || storage == StorageClass::Static ||
             storage == StorageClass::Extern || declaration.is_constexpr) {
    static_object(declaration, statements);
  } else {
    return automatic_object(declaration, *statements);
  }
  if (declaration.type->is_variably_modified) {
    open_region(RegionKind::VariablyModified);
  }
}

/// Reads `= value` for a declaration that takes its type from the value.
Expr* Parser::deduce_type(Declaration& declaration) {
  if (!declaration.type->is(TypeKind::Int)) {
    unit_.reject(declaration.place, "a deduced type needs a plain name as its declarator");
  }
  expect(TokenKind::Equal);
  Expr* value = checker_.rvalue(assignment_expression());
  declaration.type = value->type.plain().with(declaration.type.qualifiers());
  return value;
}

void Parser::require_initializable(const Entity& object) {
  if (!object.type->is_complete && !object.type->is_array()) {
    unit_.reject(object.place, "'{}' has the incomplete type '{}'", object.name, object.type);
  }
}

void Parser::static_object(Declaration& declaration, StatementList* statements) {
  const Override folding(checker_.folding, Folding::StaticInitializer);
  Expr* value = declaration.is_deduced ? deduce_type(declaration) : nullptr;
  const bool has_initializer = value != nullptr || accept(TokenKind::Equal);
  const bool is_extern = declaration.storage == StorageClass::Extern;
  if (declaration.is_constexpr) {
    declaration.storage = StorageClass::Static;
  }
  if (declaration.type->has_variable_size) {
    unit_.reject(declaration.place, "the size of the static '{}' is not constant",
                 declaration.name);
  }
  if (statements != nullptr && is_extern && has_initializer) {
    unit_.reject(declaration.place, "an extern object in a block cannot have an initialiser");
  }
  const bool is_local = statements != nullptr && !is_extern;
  Global& global = is_local ? declarer_.declare_static_local(declaration)
                            : declarer_.declare_linked(declaration, has_initializer);
  if (!has_initializer && !is_local) {
    return;
  }
  require_initializable(global);
  if (!has_initializer && !global.type->is_complete) {
    unit_.reject(global.place, "the length of the array '{}' is missing", global.name);
  }
  InitializerBuilder builder(checker_, global.type, true);
  if (declaration.is_constexpr && value == nullptr && global.type->is_integer() &&
      !at(TokenKind::LeftBrace)) {
    value = checker_.rvalue(assignment_expression());
    if (!value->is(ExprKind::Integer) || !value->type->is_integer() ||
        !is_representable(value->as<IntegerExpr>().value(), value->type, global.type)) {
      unit_.reject(value->place(),
                   "the value of the constexpr '{}' must be an integer constant that fits '{}'",
                   global.name, global.type.plain());
    }
  }
  if (value != nullptr) {
    builder.add(value);
  } else if (has_initializer) {
    initializer(builder);
  }
  global.type = builder.completed_type();
  global.data = builder.static_data();
  remember_contents(global, unit_);
  if (!is_local) {
    unit_.definitions.push_back(&global);
  } else if (global.has(GlobalFlag::Used)) {
    kept_statics_.push_back(&global);
  }
}

void Parser::automatic_object(Declaration& declaration, StatementList& statements) {
  const Override folding(checker_.folding, Folding::Ordinary);
  Expr* value = declaration.is_deduced ? deduce_type(declaration) : nullptr;
  Local& local = declarer_.declare_local(declaration);
  if (!declaration.attributes.details->section.empty()) {
    unit_.error(local.place, "'{}' is automatic, so it cannot have a section", local.name);
  }
  require_initializable(local);
  if (local.type->has_variable_size) {
    variable_length_array(local, statements);
  } else {
    add_to_lifetime(local);
    if (value != nullptr || accept(TokenKind::Equal)) {
      statements.add(make<DeclarationStatement>(StatementKind::Declaration, local.place, &local,
                                                automatic_initializer(local, value)));
    }
    if (!local.type->is_complete) {
      unit_.reject(local.place, "the length of the array '{}' is missing", local.name);
    }
    if (local.type->size > limits::local_size) {
      unit_.refuse(local.place, "an automatic object of more than {} bytes", limits::local_size);
    }
    if (local.type->is_variably_modified) {
      open_region(RegionKind::VariablyModified);
    }
  }
  if (Global* cleanup = declaration.attributes.cleanup) {
    const Place place = local.place;
    Expr* address = checker_.address_of(checker_.reference(local, place.use), place);
    Expr* call = checker_.call(checker_.reference(*cleanup, place.use), {&address, 1}, place);
    open_region(RegionKind::Cleanup)->call = call;
  }
}

/// `value` is the initialiser if that has already been read.
Initializer Parser::automatic_initializer(Local& local, Expr* value) {
  if (value == nullptr && (at(TokenKind::LeftBrace) || local.type->is_array())) {
    InitializerBuilder builder(checker_, local.type, false);
    initializer(builder);
    local.type = builder.completed_type();
    return builder.automatic_initializer();
  }
  value = value != nullptr ? value : assignment_expression();
  value = checker_.transfer(value, local.type, Transfer::Initialization, value->place());
  if (local.type.has(Qualifier::Const) && !local.type.has(Qualifier::Volatile) &&
      (value->is(ExprKind::Integer) || value->is(ExprKind::Float))) {
    local.constant = value;
  }
  return {{unit_.trees.make<InitialValue>(uint64_t{0}, local.type, value), 1}};
}

void Parser::variable_length_array(Local& local, StatementList& statements) {
  Initializer zeros;
  if (accept(TokenKind::Equal)) {
    if (!accept(TokenKind::LeftBrace) || !accept(TokenKind::RightBrace)) {
      unit_.reject(local.place, "a variable-length array's initialiser must be empty");
    }
    zeros.needs_zeroing = true;
  }
  Region* region = open_region(RegionKind::VariableArray);
  region->local = &checker_.hidden_local(types_.void_pointer(), local.place);
  statements.add(
      make<DeclarationStatement>(StatementKind::Declaration, local.place, &local, zeros, region));
}

// initializer: assignment-expression | { (designation? initializer ,)* (designation? initializer)?
// }
void Parser::initializer(InitializerBuilder& builder) {
  if (!at(TokenKind::LeftBrace)) {
    return builder.add(assignment_expression());
  }
  const Nesting nesting(*this);
  builder.open_brace(advance());
  if (at(TokenKind::RightBrace) && unit_.dialect().standard < Standard::C23) {
    unit_.extension(token_.place, "an empty initialiser before C23");
  }
  while (!at(TokenKind::RightBrace)) {
    if (at(TokenKind::Dot) || at(TokenKind::LeftBracket) ||
        (at(TokenKind::Identifier) && peek().kind == TokenKind::Colon)) {
      const Place place = token_.place;
      const size_t designated = builder.begin_designation();
      designation(builder);
      initializer(builder);
      builder.end_designation(designated, place);
    } else if (at(TokenKind::Number) && builder.copies_numbers() &&
               peek().kind == TokenKind::Comma) {
      // Tables can hold millions of these.
      const TreeArena::Mark start = unit_.trees.mark();
      builder.add(number());
      unit_.trees.rewind(start);
    } else {
      initializer(builder);
    }
    if (!accept(TokenKind::Comma)) {
      break;
    }
  }
  expect(TokenKind::RightBrace);
  builder.close_brace();
}

// designation: (. identifier | [ constant-expression (... constant-expression)? ])+ =
// GNU C also has `identifier :`, and lets a lone index go without its `=`.
void Parser::designation(InitializerBuilder& builder) {
  if (at(TokenKind::Identifier)) {
    builder.designate_member(token_.name(), token_.place);
    advance();
    advance();
    return;
  }
  bool needs_equal_sign = false;
  for (bool is_first = true; at(TokenKind::Dot) || at(TokenKind::LeftBracket); is_first = false) {
    needs_equal_sign = at(TokenKind::Dot) || !is_first;
    if (accept(TokenKind::Dot)) {
      const Place place = token_.place;
      builder.designate_member(expect_identifier(), place);
      continue;
    }
    advance();
    const IntegerExpr& first = constant_expression("a designator's index");
    const IntegerExpr& last =
        accept(TokenKind::Ellipsis) ? constant_expression("a designator's index") : first;
    expect(TokenKind::RightBracket);
    builder.designate_elements(first, last);
  }
  if (!accept(TokenKind::Equal) && needs_equal_sign) {
    reject_token("'='");
  }
}

}  // namespace kit::lang::c
