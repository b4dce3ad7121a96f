// GNU's inline assembly.
#include "kit/abi/assembly_constraints.h"
#include "kit/lang/c/parse/assembly_jumps.h"
#include "kit/lang/c/parse/parser.h"

namespace kit::lang::c {

namespace {

bool allows_only_memory(std::string_view constraint, const abi::Target& target) {
  const std::string letters(abi::memory_constraints(target));
  return constraint.find_first_of(letters) != std::string_view::npos &&
         constraint.find_first_not_of(letters + "=+&%,*?!#") == std::string_view::npos;
}

}  // namespace

// simple-assembly: asm ( string-literal )
std::string_view Parser::simple_assembly() {
  advance();
  expect(TokenKind::LeftParen);
  const std::string_view text = plain_string();
  expect(TokenKind::RightParen);
  return text;
}

// assembly-statement: asm (volatile | inline | goto)* ( string-literal
//   (: assembly-operands (: assembly-operands (: string-literals (: identifiers)?)?)?)? ) ;
Statement* Parser::assembly_statement() {
  const Place place = advance();
  bool is_volatile = false;
  bool is_goto = false;
  while (at(TokenKind::Volatile) || at(TokenKind::Inline) || at(TokenKind::Goto)) {
    is_goto = is_goto || at(TokenKind::Goto);
    is_volatile = is_volatile || !at(TokenKind::Inline);
    advance();
  }
  expect(TokenKind::LeftParen);
  std::string text;
  const std::string_view written = plain_string();
  for (const char character : written) {
    // Without operands, a percent sign stands for itself.
    text.append(character == '%' && !at(TokenKind::Colon) ? 2 : 1, character);
  }
  std::vector<ir::AssemblyOperand> operands;
  std::vector<AssemblyArgument> arguments;
  std::vector<std::string_view> clobbers;
  const auto begins_list = [this] {
    return accept(TokenKind::Colon) && !at(TokenKind::Colon) && !at(TokenKind::RightParen);
  };
  for (const bool is_output : {true, false}) {
    for (bool has_more = begins_list(); has_more; has_more = accept(TokenKind::Comma)) {
      arguments.push_back(assembly_operand(operands.emplace_back(), is_output));
    }
    is_volatile = is_volatile || operands.empty();
  }
  for (bool has_more = begins_list(); has_more; has_more = accept(TokenKind::Comma)) {
    clobbers.push_back(plain_string());
  }
  Statement* jumps = is_goto ? assembly_labels(text, operands, arguments, place) : nullptr;
  expect(TokenKind::RightParen);
  expect(TokenKind::Semicolon);
  TreeArena& trees = unit_.trees;
  const ir::AssemblyBlock block{trees.copy(std::string_view(text)),
                                trees.copy(std::span<const ir::AssemblyOperand>(operands)),
                                trees.copy(std::span<const std::string_view>(clobbers))};
  Statement* parsed =
      make<AssemblyStatement>(StatementKind::Assembly, place, is_volatile, block,
                              trees.copy(std::span<const AssemblyArgument>(arguments)));
  if (jumps == nullptr) {
    return parsed;
  }
  BlockStatement* both = begin_block(place, false);
  both->final = both->initial;
  both->first = parsed;
  parsed->next = jumps;
  return both;
}

// assembly-labels: : identifier (, identifier)*
// Control leaves an IR block only at its end. So the text gets one more output, which says which
// label it chose, and the statement that this gives makes the jump.
Statement* Parser::assembly_labels(std::string& text, std::vector<ir::AssemblyOperand>& operands,
                                   std::vector<AssemblyArgument>& arguments, Place place) {
  expect(TokenKind::Colon);
  Expr* choice = checker_.reference(checker_.hidden_local(types_.int_type(), place), place.use);
  AssemblyJumps jumps{.first_label = arguments.size()};
  Statement* first = nullptr;
  do {
    Label& target = use_label(true);
    jumps.labels.push_back(unit_.spelling(target.name));
    Expr* number = checker_.int_constant(static_cast<int>(jumps.labels.size()), place.use);
    Statement* jump = make<GotoStatement>(StatementKind::Goto, place, &target, function_.region);
    first = make<IfStatement>(StatementKind::If, place,
                              checker_.binary(Operator::Equal, choice, number, place), jump, first);
  } while (accept(TokenKind::Comma));
  if (text.empty()) {
    return nullptr;
  }
  for (const AssemblyArgument& argument : arguments) {
    jumps.first_input += argument.is_output ? 1 : 0;
    jumps.first_label += argument.is_updated ? 1 : 0;
  }
  const std::optional<std::string> rewritten = jumps.rewrite(text, unit_.target);
  if (!rewritten) {
    unit_.reject(place, "a '%l' in the assembly text names no label");
  }
  text = *rewritten;
  operands.insert(operands.begin() + jumps.first_input, {"=&r", AssemblyJumps::choice_name});
  arguments.insert(arguments.begin() + jumps.first_input, {.value = choice, .is_output = true});
  return first;
}

// assembly-operand: ([ identifier ])? string-literal ( expression )
AssemblyArgument Parser::assembly_operand(ir::AssemblyOperand& operand, bool is_output) {
  if (accept(TokenKind::LeftBracket)) {
    operand.name = unit_.spelling(expect_identifier());
    expect(TokenKind::RightBracket);
  }
  const Place place = token_.place;
  const std::string_view constraint = plain_string();
  operand.constraint = constraint;
  if (is_output != (constraint.starts_with('=') || constraint.starts_with('+'))) {
    unit_.reject(place, "the constraint of an output, and of no input, starts with '=' or '+'");
  }
  expect(TokenKind::LeftParen);
  Expr* value = expression();
  expect(TokenKind::RightParen);
  if (value->is(ExprKind::Local) && value->as<LocalExpr>().local->fixed_register != NameId::None) {
    operand.fixed_register = unit_.spelling(value->as<LocalExpr>().local->fixed_register);
  }
  const bool is_in_memory = allows_only_memory(constraint, unit_.target);
  if (is_in_memory) {
    if (!value->is_lvalue || bit_field_of(*value) != nullptr) {
      unit_.reject(value->place(), "a memory operand must be an object that has an address");
    }
    Checker::mark_addressed(*value);
  } else if (is_output) {
    checker_.require_modifiable(*value, "output", value->place());
  } else {
    value = checker_.rvalue(value);
    if (value->type->is_void()) {
      unit_.reject(value->place(), "an assembly operand has type 'void'");
    }
  }
  return {value, is_output, constraint.starts_with('+'), is_in_memory};
}

}  // namespace kit::lang::c
