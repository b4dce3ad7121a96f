#include "lab/differential/reduce/c/syntax.h"

#include <algorithm>

#include "lab/differential/reduce/c/parser.h"

namespace lab::reduce::c {

Syntax::Syntax(std::string_view text) : tokens(text) {
  for (size_t index = 0; index < tokens.all().end; ++index) {
    if (tokens[index].kind == TokenKind::Word) {
      words[tokens[index].text].push_back(index);
    } else if (tokens[index].kind == TokenKind::Directive) {
      directives.push_back(index);
    }
  }
  Parser(*this).translation_unit();
}

std::vector<size_t> Syntax::uses(const Declarator& declarator) const {
  if (declarator.name == no_index) {
    return {};
  }
  const Statement& statement = statements[declarator.statement];
  const bool is_member = declarator.role == Role::Member;
  const bool is_confined =
      declarator.role == Role::Parameter || statement.kind == StatementKind::Control;
  const Range scope = is_confined ? statement.range : statements[statement.parent].range;
  std::vector<size_t> found;
  for (const size_t index : namesakes(declarator.name)) {
    const bool names_member = tokens[index - 1].is({".", "->"});
    const bool is_in_scope =
        scope.contains(index) && (statement.parent == 0 || index > declarator.name);
    if (index != declarator.name && (is_member ? names_member : !names_member && is_in_scope)) {
      found.push_back(index);
    }
  }
  return found;
}

const Statement& Syntax::statement_at(size_t token) const {
  const Statement* statement = statements.data();
  while (true) {
    const auto child = std::ranges::find_if(
        statement->children, [&](size_t index) { return statements[index].range.contains(token); });
    if (child == statement->children.end()) {
      return *statement;
    }
    statement = &statements[*child];
  }
}

const List* Syntax::list_after(size_t token) const {
  if (!tokens.opens(token + 1, "(")) {
    return nullptr;
  }
  const auto found = std::ranges::find_if(lists, [&](const List& list) {
    return list.range.begin == token + 2 && list.kind != ListKind::Declarators;
  });
  return found == lists.end() ? nullptr : &*found;
}

bool is_modifier(const Token& token) {
  return token.is({"const", "volatile", "restrict", "__restrict", "static", "extern", "register",
                   "auto", "inline", "__inline", "__inline__", "_Noreturn", "_Thread_local",
                   "__thread", "_Atomic", "__extension__"});
}

}  // namespace lab::reduce::c
