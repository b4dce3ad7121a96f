// Statements.
#include <algorithm>

#include "kit/lang/c/debug/describer.h"
#include "kit/lang/c/parse/parser.h"

namespace kit::lang::c {

namespace {

bool is_in_statement_expression(const Region* region) {
  while (region != nullptr && region->kind != RegionKind::StatementExpression) {
    region = region->outer;
  }
  return region != nullptr;
}

}  // namespace

Expr* Parser::StatementList::take_final_expression() {
  if (last_ == nullptr || (*last_)->kind != StatementKind::Expression) {
    return nullptr;
  }
  end_ = std::exchange(last_, nullptr);
  return std::exchange(*end_, nullptr)->as<ExpressionStatement>().expression;
}

/// The caller restores `function_.lifetime` and `function_.region` when the block ends.
BlockStatement* Parser::begin_block(Place place, bool has_lifetime) {
  auto* block = make<BlockStatement>(StatementKind::Block, place);
  block->outer = function_.region;
  if (has_lifetime && unit_.options.record_checks) {
    function_.lifetime = open_region(RegionKind::Lifetime);
  }
  block->initial = function_.region;
  return block;
}

// compound-statement: { block-items
BlockStatement* Parser::compound_statement(Expr** result) {
  const Scopes::Inner scope(scopes_);
  const NameTable<Label>::Scope labels(local_labels_);
  const Override region(function_.region, function_.region);
  const Override lifetime(function_.lifetime, function_.lifetime);
  BlockStatement* block = begin_block(expect(TokenKind::LeftBrace), true);
  StatementList statements(block->first);
  const Place end = block_items(statements);
  if (unit_.describer != nullptr) {
    unit_.describer->note_scope(scopes_, {block->position, block->position}, end);
  }
  block->final = function_.region;
  if (result != nullptr) {
    *result = statements.take_final_expression();
  }
  return block;
}

// block-items: block-item* }
Place Parser::block_items(StatementList& statements) {
  while (!at(TokenKind::RightBrace)) {
    if (at(TokenKind::End)) {
      reject_token("'}'");
    }
    const RecoveryPoint start = recovery_point();
    try {
      block_item(statements);
    } catch (const Rejected&) {
      recover(start);
    }
  }
  return advance();
}

// block-item: label | declaration | local-label-declaration | attribute-specifier*
// unlabeled-statement
void Parser::block_item(StatementList& statements) {
  if (label(statements)) {
    return;
  }
  if (at(TokenKind::Label)) {
    return local_label_declaration();
  }
  accept_extensions();
  if (starts_attribute()) {
    Declaration specifiers;
    attributes(specifiers.attributes);
    if (starts_declaration()) {
      declaration(specifiers, &statements);
    } else if (!label(statements)) {
      statements.add(unlabeled_statement(specifiers.attributes.has(AttributeKind::MustTail)));
    }
  } else if (starts_declaration() || starts_with_unknown_type()) {
    declaration({}, &statements);
  } else {
    statements.add(unlabeled_statement(false));
  }
}

// local-label-declaration: __label__ identifier (, identifier)* ;
void Parser::local_label_declaration() {
  advance();
  do {
    const NameId name = expect_identifier();
    local_labels_.bind(name, unit_.trees.make<Label>(nullptr, name));
  } while (accept(TokenKind::Comma));
  expect(TokenKind::Semicolon);
}

bool Parser::starts_label() {
  return at(TokenKind::Case) || at(TokenKind::Default) ||
         (at(TokenKind::Identifier) && peek().kind == TokenKind::Colon);
}

// label: (identifier | case-label) :
bool Parser::label(StatementList& statements) {
  if (!starts_label()) {
    return false;
  }
  const Place place = token_.place;
  Label& defined =
      at(TokenKind::Identifier) ? find_label(expect_identifier()) : *unit_.trees.make<Label>();
  if (defined.name == NameId::None) {
    case_label(defined);
  } else if (defined.is_defined) {
    unit_.error(place, "duplicate label '{}'", defined.name);
  }
  expect(TokenKind::Colon);
  defined.is_defined = true;
  defined.region = function_.region;
  ++function_.label_count;
  Statement* marker = make<LabelStatement>(StatementKind::Label, place, &defined);
  marker->has_label = true;
  statements.add(marker);
  return true;
}

// case-label: default | case constant-expression (... constant-expression)?
void Parser::case_label(Label& target) {
  const bool is_default = at(TokenKind::Default);
  const Place place = advance();
  OpenSwitch* open = function_.open_switch;
  if (open == nullptr) {
    unit_.reject(place, "'{}' is outside any switch", is_default ? "default" : "case");
  }
  check_entry(open->region, function_.region, place);
  if (is_default) {
    if (std::exchange(open->statement->default_label, &target) != nullptr) {
      unit_.error(place, "a switch has more than one default");
    }
    return;
  }
  const Type type = open->statement->selector->type.plain();
  const auto bound = [&] {
    const IntegerExpr& value = constant_expression("a case's value");
    return &checker_.integer(type, value.value(), value.position)->as<IntegerExpr>();
  };
  const IntegerExpr* low = bound();
  const IntegerExpr* high = accept(TokenKind::Ellipsis) ? bound() : low;
  if (high != low) {
    unit_.extension(place, "a range of cases");
  }
  if (is_less(high->value(), low->value(), type)) {
    return unit_.warn(place, "the case's range is empty");
  }
  open->cases.push({low, high, &target});
}

// statement: label* attribute-specifier* unlabeled-statement
Statement* Parser::statement() {
  const RecoveryPoint start = recovery_point();
  try {
    if (!starts_label() && !starts_attribute()) {
      return unlabeled_statement(false);
    }
    BlockStatement* block = begin_block(token_.place, false);
    block->final = block->initial;
    const uint32_t earlier_labels = function_.label_count;
    StatementList statements(block->first);
    Attributes given;
    do {
      attributes(given);
    } while (label(statements));
    statements.add(unlabeled_statement(given.has(AttributeKind::MustTail)));
    block->has_label = function_.label_count != earlier_labels;
    return block;
  } catch (const Rejected&) {
    recover(start);
    return nullptr;
  }
}

// unlabeled-statement: compound-statement | if-statement | switch-statement | while-statement
//   | do-statement | for-statement | goto-statement | continue ; | break ; | return-statement
//   | assembly-statement | expression-statement
Statement* Parser::unlabeled_statement(bool is_tail_call) {
  if (is_tail_call && !at(TokenKind::Return)) {
    unit_.reject(token_.place, "the attribute 'musttail' is only for a return statement");
  }
  switch (token_.kind) {
    case TokenKind::LeftBrace:
      return structured_statement(&Parser::block_statement);
    case TokenKind::If:
      return structured_statement(&Parser::if_statement);
    case TokenKind::Switch:
      return structured_statement(&Parser::switch_statement);
    case TokenKind::While:
      return structured_statement(&Parser::while_statement);
    case TokenKind::Do:
      return structured_statement(&Parser::do_statement);
    case TokenKind::For:
      return structured_statement(&Parser::for_statement);
    case TokenKind::Goto:
      return goto_statement();
    case TokenKind::Continue:
      return jump_to(function_.continue_label, "'continue' is outside any loop");
    case TokenKind::Break:
      return jump_to(function_.break_label, "'break' is outside any loop or switch");
    case TokenKind::Return:
      return return_statement(is_tail_call);
    case TokenKind::Asm:
      return assembly_statement();
    default:
      return expression_statement();
  }
}

/// Parses a statement that holds others. Each such statement is a scope.
Statement* Parser::structured_statement(Statement* (Parser::*parse)()) {
  const Nesting nesting(*this);
  const Scopes::Inner scope(scopes_);
  const uint32_t earlier_labels = function_.label_count;
  const Place begin = token_.place;
  Statement* parsed = (this->*parse)();
  if (unit_.describer != nullptr) {
    unit_.describer->note_scope(scopes_, begin, token_.place);
  }
  parsed->has_label = function_.label_count != earlier_labels;
  return parsed;
}

// expression-statement: expression? ;
Statement* Parser::expression_statement() {
  if (accept(TokenKind::Semicolon)) {
    return nullptr;
  }
  const Place place = token_.place;
  Expr* value = checker_.rvalue(expression());
  // The last statement of a statement expression is its result.
  if (const Global* callee = direct_callee(*value); callee != nullptr &&
                                                    callee->result_must_be_used &&
                                                    !is_in_statement_expression(function_.region)) {
    unit_.warn(Warning::UnusedResult, place, "the result of '{}' is ignored", callee->name);
  }
  expect(TokenKind::Semicolon);
  return make<ExpressionStatement>(StatementKind::Expression, place, value);
}

Expr* Parser::parenthesised_condition() {
  expect(TokenKind::LeftParen);
  Expr* test = checker_.condition(expression());
  expect(TokenKind::RightParen);
  return test;
}

// if-statement: if ( expression ) statement (else if ( expression ) statement)* (else statement)?
Statement* Parser::if_statement() {
  Statement* first = nullptr;
  Statement** link = &first;
  do {
    const Place place = advance();
    auto* test = make<IfStatement>(StatementKind::If, place, parenthesised_condition());
    *link = test;
    test->if_true = statement();
    if (!accept(TokenKind::Else)) {
      return first;
    }
    link = &test->if_false;
  } while (at(TokenKind::If));
  *link = statement();
  return first;
}

// switch-statement: switch ( expression ) statement
Statement* Parser::switch_statement() {
  const Place place = advance();
  Expr* selector = checker_.promote(parenthesised_condition());
  const Type type = selector->type.plain();
  if (!type->is_integer()) {
    unit_.reject(selector->place(), "a switch needs an integer, not '{}'", type);
  }
  auto* parsed = make<SwitchStatement>(StatementKind::Switch, place, selector);
  parsed->break_label.region = function_.region;
  OpenSwitch open{parsed, function_.region, ScratchList(cases_)};
  const Override innermost(function_.open_switch, &open);
  const Override break_label(function_.break_label, &parsed->break_label);
  parsed->body = statement();

  const std::span<SwitchCase> cases = open.cases.elements();
  std::sort(cases.begin(), cases.end(), [&](const SwitchCase& left, const SwitchCase& right) {
    return left.low->value() == right.low->value()
               ? left.low->position < right.low->position
               : is_less(left.low->value(), right.low->value(), type);
  });
  for (size_t index = 1; index < cases.size(); ++index) {
    if (!is_less(cases[index - 1].high->value(), cases[index].low->value(), type)) {
      unit_.error(cases[index].low->place(), "duplicate case value");
      unit_.note(cases[index - 1].low->place(), "the other case is here");
    }
  }
  parsed->cases = unit_.trees.copy(open.cases.view());
  return parsed;
}

LoopStatement* Parser::begin_loop(Place place) {
  auto* loop = make<LoopStatement>(StatementKind::Loop, place);
  loop->break_label.region = function_.region;
  loop->continue_label.region = function_.region;
  return loop;
}

void Parser::loop_body(LoopStatement& loop) {
  const Override break_label(function_.break_label, &loop.break_label);
  const Override continue_label(function_.continue_label, &loop.continue_label);
  const uint32_t earlier_labels = function_.label_count;
  loop.body = statement();
  loop.has_label = function_.label_count != earlier_labels;
}

// while-statement: while ( expression ) statement
Statement* Parser::while_statement() {
  LoopStatement* loop = begin_loop(advance());
  loop->condition = parenthesised_condition();
  loop_body(*loop);
  return loop;
}

// do-statement: do statement while ( expression ) ;
Statement* Parser::do_statement() {
  LoopStatement* loop = begin_loop(advance());
  loop->tests_first = false;
  loop_body(*loop);
  expect(TokenKind::While);
  loop->condition = parenthesised_condition();
  expect(TokenKind::Semicolon);
  return loop;
}

// for-statement: for ( (declaration | expression-statement) expression? ; expression? ) statement
Statement* Parser::for_statement() {
  const Override region(function_.region, function_.region);
  const Override lifetime(function_.lifetime, function_.lifetime);
  const Place place = advance();
  BlockStatement* block = begin_block(place, true);
  StatementList statements(block->first);
  expect(TokenKind::LeftParen);
  accept_extensions();
  if (starts_declaration() || starts_attribute() || starts_with_unknown_type()) {
    declaration({.must_be_automatic = unit_.dialect().standard < Standard::C23}, &statements);
  } else {
    statements.add(expression_statement());
  }
  LoopStatement* loop = begin_loop(place);
  if (!at(TokenKind::Semicolon)) {
    loop->condition = checker_.condition(expression());
  }
  expect(TokenKind::Semicolon);
  if (!at(TokenKind::RightParen)) {
    loop->step = checker_.rvalue(expression());
  }
  expect(TokenKind::RightParen);
  loop_body(*loop);
  statements.add(loop);
  block->final = function_.region;
  return block;
}

// goto-statement: goto (identifier | * expression) ;
Statement* Parser::goto_statement() {
  const Place place = advance();
  Statement* jump = nullptr;
  if (accept(TokenKind::Star)) {
    Expr* address = checker_.rvalue(expression());
    if (!address->type->is_pointer() && !address->type->is_integer()) {
      unit_.reject(place, "a computed goto needs a pointer, not '{}'", address->type.plain());
    }
    jump = make<ComputedGotoStatement>(StatementKind::ComputedGoto, place,
                                       checker_.convert(address, types_.void_pointer()));
  } else {
    jump = make<GotoStatement>(StatementKind::Goto, place, &use_label(true), function_.region);
  }
  expect(TokenKind::Semicolon);
  return jump;
}

Statement* Parser::jump_to(Label* target, const char* problem) {
  const Place place = advance();
  if (target == nullptr) {
    unit_.reject(place, problem);
  }
  expect(TokenKind::Semicolon);
  return make<GotoStatement>(StatementKind::Goto, place, target, function_.region);
}

// return-statement: return expression? ;
Statement* Parser::return_statement(bool is_tail_call) {
  const Place place = advance();
  const Type result = function_.global->type->element;
  Expr* value = at(TokenKind::Semicolon) ? nullptr : checker_.rvalue(expression());
  if (value != nullptr && !result->is_void()) {
    value = checker_.transfer(value, result, Transfer::Return, value->place());
  } else if (value != nullptr && !value->type->is_void()) {
    unit_.warn(Warning::ReturnType, place,
               "'return' has a value in a function that returns 'void'");
  } else if (value != nullptr) {
    unit_.extension(place, "'return' with an expression in a function that returns 'void'");
  } else if (!result->is_void() && unit_.dialect().standard != Standard::C89) {
    unit_.warn(Warning::ReturnType, place, "'return' has no value in a function that returns '{}'",
               result);
  }
  if (is_tail_call) {
    check_tail_call(value, place);
  }
  expect(TokenKind::Semicolon);
  return make<ReturnStatement>(StatementKind::Return, place, is_tail_call, value, function_.region);
}

void Parser::check_tail_call(const Expr* value, Place place) {
  const Type result = function_.global->type->element;
  if (value == nullptr || !value->is(ExprKind::Call) ||
      value->type->is_void() != result->is_void()) {
    unit_.reject(place, "'musttail' needs a call whose result is returned as it is");
  }
  for (const Region* region = function_.region; region != nullptr; region = region->outer) {
    if (region->kind == RegionKind::Cleanup) {
      unit_.reject(place, "a tail call cannot leave the scope of a variable with a cleanup");
    }
  }
}

}  // namespace kit::lang::c
