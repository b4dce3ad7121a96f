// Expressions, down to the postfix operators.
#include <array>

#include "kit/lang/c/check/initializer.h"
#include "kit/lang/c/parse/parser.h"

namespace kit::lang::c {

namespace {

struct InfixOperator {
  Operator op = Operator::Comma;
  /// Higher binds tighter; 0 for a token that is not a binary operator.
  uint8_t precedence = 0;
  bool is_compound_assignment = false;
};

constexpr auto infix_operators = [] {
  using enum TokenKind;
  struct Row {
    TokenKind token;
    Operator op;
    uint8_t precedence;
    TokenKind assignment = End;
  };
  constexpr Row rows[] = {
      {Star, Operator::Multiply, 10, StarEqual},
      {Slash, Operator::Divide, 10, SlashEqual},
      {Percent, Operator::Remainder, 10, PercentEqual},
      {Plus, Operator::Add, 9, PlusEqual},
      {Minus, Operator::Subtract, 9, MinusEqual},
      {LessLess, Operator::ShiftLeft, 8, LessLessEqual},
      {GreaterGreater, Operator::ShiftRight, 8, GreaterGreaterEqual},
      {Less, Operator::Less, 7},
      {Greater, Operator::Greater, 7},
      {LessEqual, Operator::LessEqual, 7},
      {GreaterEqual, Operator::GreaterEqual, 7},
      {EqualEqual, Operator::Equal, 6},
      {BangEqual, Operator::NotEqual, 6},
      {Ampersand, Operator::And, 5, AmpersandEqual},
      {Caret, Operator::Xor, 4, CaretEqual},
      {Pipe, Operator::Or, 3, PipeEqual},
      {AmpersandAmpersand, Operator::LogicalAnd, 2},
      {PipePipe, Operator::LogicalOr, 1},
  };
  std::array<InfixOperator, to_index(Placemarker) + 1> table{};
  for (const Row& row : rows) {
    table[to_index(row.token)] = {row.op, row.precedence};
    if (row.assignment != End) {
      table[to_index(row.assignment)] = {row.op, 0, true};
    }
  }
  return table;
}();

const InfixOperator& infix(const Token& token) {
  return infix_operators[to_index(token.kind)];
}

}  // namespace

// expression: assignment-expression (, assignment-expression)*
Expr* Parser::expression() {
  Expr* left = assignment_expression();
  while (at(TokenKind::Comma)) {
    const Place place = advance();
    left = checker_.binary(Operator::Comma, left, assignment_expression(), place);
  }
  return left;
}

// assignment-expression: conditional-expression (assignment-operator assignment-expression)?
Expr* Parser::assignment_expression() {
  Expr* left = conditional_expression();
  const InfixOperator& next = infix(token_);
  if (!at(TokenKind::Equal) && !next.is_compound_assignment) {
    return left;
  }
  const Nesting nesting(*this);
  const Place place = advance();
  Expr* right = assignment_expression();
  return next.is_compound_assignment ? checker_.update(next.op, left, right, false, place)
                                     : checker_.assign(left, right, place);
}

// conditional-expression: binary-expression conditional-tail?
Expr* Parser::conditional_expression() {
  Expr* left = cast_expression();
  if (infix(token_).precedence != 0) {
    left = binary_expression(left, 1);
  }
  return at(TokenKind::Question) ? conditional_tail(left) : left;
}

// conditional-tail: (? expression? : binary-expression)+
Expr* Parser::conditional_tail(Expr* test) {
  const Nesting nesting(*this);
  ScratchList branches(branches_);
  Expr* last = test;
  while (at(TokenKind::Question)) {
    const Place place = advance();
    Expr* if_true = at(TokenKind::Colon) ? nullptr : expression();
    if (if_true == nullptr) {
      unit_.extension(place, "leaving out the middle of '?:'");
    }
    expect(TokenKind::Colon);
    branches.push({last, if_true, place});
    last = binary_expression(cast_expression(), 1);
  }
  while (!branches.empty()) {
    const Branch branch = branches.pop();
    last = checker_.conditional(branch.test, branch.if_true, last, branch.place);
  }
  return last;
}

// constant-expression: conditional-expression
const IntegerExpr& Parser::constant_expression(const char* what) {
  const Override folding(checker_.folding, Folding::Constant);
  return checker_.integer_constant(conditional_expression(), what);
}

// binary-expression: cast-expression (binary-operator cast-expression)*, grouped by precedence
Expr* Parser::binary_expression(Expr* left, unsigned lowest_precedence) {
  while (infix(token_).precedence >= lowest_precedence) {
    const InfixOperator& current = infix(token_);
    const Place place = advance();
    Expr* right = cast_expression();
    if (infix(token_).precedence > current.precedence) {
      right = binary_expression(right, current.precedence + 1);
    }
    left = checker_.binary(current.op, left, right, place);
  }
  return left;
}

// cast-expression: ( type-name ) cast-expression | unary-expression
// postfix-expression: (primary-expression | compound-literal) postfix-operators
Expr* Parser::cast_expression() {
  if (at(TokenKind::Identifier)) {
    return postfix_operators(identifier());
  }
  if (at(TokenKind::Number)) {
    return postfix_operators(number());
  }
  const Nesting nesting(*this);
  if (!at(TokenKind::LeftParen)) {
    return unary_expression();
  }
  const Place place = advance();
  if (!starts_type_name(token_) && !at(TokenKind::Static)) {
    return postfix_operators(parenthesised_expression(place));
  }
  const bool is_static = accept(TokenKind::Static);
  Expr* sizes = nullptr;
  const Type type = type_name(sizes);
  expect(TokenKind::RightParen);
  if (at(TokenKind::LeftBrace) || is_static) {
    Expr* literal = compound_literal(type, is_static, place);
    return postfix_operators(checker_.after(sizes, literal));
  }
  return checker_.after(sizes, checker_.cast(type, cast_expression(), place));
}

// parenthesised-expression: ( expression ) | statement-expression
Expr* Parser::parenthesised_expression(Place place) {
  Expr* inner = at(TokenKind::LeftBrace) ? statement_expression(place) : expression();
  expect(TokenKind::RightParen);
  return inner;
}

// unary-expression: (++ | -- | & | * | + | - | ~ | ! | __real__ | __imag__ | __extension__)
//                   cast-expression | && identifier | size-expression | postfix-expression
Expr* Parser::unary_expression() {
  const Place place = token_.place;
  const auto operand = [this] {
    advance();
    return cast_expression();
  };
  switch (token_.kind) {
    case TokenKind::PlusPlus:
      return increment(Operator::Add, operand(), false, place);
    case TokenKind::MinusMinus:
      return increment(Operator::Subtract, operand(), false, place);
    case TokenKind::Ampersand:
      return checker_.address_of(operand(), place);
    case TokenKind::Star:
      return checker_.dereference(operand(), place);
    case TokenKind::Plus:
      return checker_.unary(Operator::Add, operand(), place);
    case TokenKind::Minus:
      return checker_.unary(Operator::Negate, operand(), place);
    case TokenKind::Tilde:
      return checker_.unary(Operator::Complement, operand(), place);
    case TokenKind::Bang:
      return checker_.unary(Operator::Not, operand(), place);
    case TokenKind::Real:
      return checker_.unary(Operator::RealPart, operand(), place);
    case TokenKind::Imag:
      return checker_.unary(Operator::ImaginaryPart, operand(), place);
    case TokenKind::Extension:
      unit_.allows_extensions = true;
      return operand();
    case TokenKind::AmpersandAmpersand:
      unit_.extension(advance(), "the address of a label");
      return checker_.make<LabelAddressExpr>(ExprKind::LabelAddress, types_.void_pointer(),
                                             place.use, &use_label(false));
    case TokenKind::Sizeof:
    case TokenKind::Alignof:
      return size_expression();
    default:
      return postfix_operators(primary_expression());
  }
}

Expr* Parser::increment(Operator op, Expr* target, bool is_postfix, Place place) {
  return checker_.update(op, target, checker_.int_constant(1, place.use), is_postfix, place);
}

// size-expression: (sizeof | _Alignof) (( type-name ) | unary-expression)
Expr* Parser::size_expression() {
  const bool is_size = at(TokenKind::Sizeof);
  const Place place = advance();
  const Override folding(checker_.folding, Folding::Ordinary);
  const auto alignment = [&](uint32_t value) {
    return checker_.integer(types_.size_type(), value, place.use);
  };
  Expr* operand = nullptr;
  if (at(TokenKind::LeftParen) && starts_type_name(peek())) {
    advance();
    Expr* sizes = nullptr;
    const Type type = type_name(sizes);
    expect(TokenKind::RightParen);
    if (!at(TokenKind::LeftBrace)) {
      return is_size ? checker_.after(type->has_variable_size ? sizes : nullptr,
                                      checker_.size_of(type, place))
                     : alignment(checker_.alignment_of(type, place));
    }
    operand = postfix_operators(compound_literal(type, false, place));
  } else {
    operand = cast_expression();
  }
  return is_size ? checker_.size_of(operand, place)
                 : alignment(checker_.alignment_of(*operand, place));
}

// compound-literal: ( static? type-name ) initializer
Expr* Parser::compound_literal(Type type, bool is_static, Place place) {
  if (type->has_variable_size || (!type->is_complete && !type->is_array())) {
    unit_.reject(place, "a compound literal cannot have the type '{}'", type);
  }
  if (!at(TokenKind::LeftBrace)) {
    reject_token("'{'");
  }
  is_static = is_static || scopes_.at_file_scope || checker_.folding == Folding::StaticInitializer;
  const Override folding(checker_.folding,
                         is_static ? Folding::StaticInitializer : checker_.folding);
  InitializerBuilder builder(checker_, type, is_static);
  initializer(builder);
  Expr* literal = builder.compound_literal(place);
  if (!is_static) {
    add_to_lifetime(*literal->as<CompoundLiteralExpr>().object);
  }
  return literal;
}

// postfix-operators: ([ expression ] | argument-list | . identifier | -> identifier | ++ | --)*
Expr* Parser::postfix_operators(Expr* operand) {
  while (true) {
    const Place place = token_.place;
    switch (token_.kind) {
      case TokenKind::LeftBracket: {
        const Nesting nesting(*this);
        advance();
        operand = checker_.subscript(operand, expression(), place);
        expect(TokenKind::RightBracket);
        break;
      }
      case TokenKind::LeftParen:
        operand = call(operand);
        break;
      case TokenKind::Arrow:
        operand = checker_.dereference(operand, place);
        [[fallthrough]];
      case TokenKind::Dot:
        advance();
        operand = checker_.member(operand, expect_identifier(), place);
        break;
      case TokenKind::PlusPlus:
        operand = increment(Operator::Add, operand, true, advance());
        break;
      case TokenKind::MinusMinus:
        operand = increment(Operator::Subtract, operand, true, advance());
        break;
      default:
        return operand;
    }
  }
}

// argument-list: ( (assignment-expression (, assignment-expression)*)? )
void Parser::argument_list(ScratchList<Expr*>& arguments) {
  const Nesting nesting(*this);
  expect(TokenKind::LeftParen);
  if (!at(TokenKind::RightParen)) {
    do {
      arguments.push(assignment_expression());
    } while (accept(TokenKind::Comma));
  }
  expect(TokenKind::RightParen);
}

Expr* Parser::call(Expr* callee) {
  const Place place = callee->place();
  ScratchList arguments(arguments_);
  argument_list(arguments);
  if (callee->is(ExprKind::Global) && callee->type->is_function()) {
    const Global& function = *callee->as<GlobalExpr>().global;
    if (Expr* expansion = builtins_.expand_library_call(function, arguments.elements(), place)) {
      note_alloca();
      return expansion;
    }
  }
  return checker_.call(callee, arguments.elements(), place);
}

/// What `alloca` gives lasts until the function returns, so the arrays around it must stay too.
void Parser::note_alloca() {
  if (std::exchange(builtins_.has_called_alloca, false)) {
    for (Region* region = function_.region; region != nullptr; region = region->outer) {
      region->keeps_stack = true;
    }
  }
}

}  // namespace kit::lang::c
