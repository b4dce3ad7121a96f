// The edits that take something out of a program.
#include <algorithm>
#include <ranges>

#include "lab/differential/reduce/c/editor.h"

namespace lab::reduce::c {
namespace {

bool is_main(const Syntax& syntax, const Declarator& declarator) {
  return syntax.tokens[declarator.name].is({"main"});
}

/// Visits the last statement first, and a statement before those inside it.
void propose_statements(const Syntax& syntax, const Statement& parent,
                        const std::vector<bool>& is_needed, Editor& editor) {
  for (const size_t index : std::views::reverse(parent.children)) {
    const Statement& statement = syntax.statements[index];
    const bool is_body =
        statement.kind == StatementKind::Block && parent.kind != StatementKind::Block;
    if (!is_body && !is_needed[index]) {
      editor.propose({removal_of(syntax, statement)});
    }
    propose_statements(syntax, statement, is_needed, editor);
  }
}

/// Whether the statement defines a tag that is mentioned elsewhere.
bool defines_used_tag(const Syntax& syntax, const Statement& statement) {
  return std::ranges::any_of(statement.children, [&](size_t body) {
    const size_t tag = syntax.statements[body].range.begin - 1;
    return syntax.tokens[tag - 1].is({"struct", "union"}) &&
           syntax.tokens[tag].kind == TokenKind::Word && syntax.namesakes(tag).size() > 1;
  });
}

/// The item of an initialiser that the member's name designates, or else its statement.
Splice removal_of_use(const Syntax& syntax, size_t use) {
  for (const List& list : std::views::reverse(syntax.lists)) {
    for (size_t item = 0; list.kind == ListKind::Initialisers && item < list.items.size(); ++item) {
      if (list.items[item].contains(use)) {
        return list.items.size() == 1 ? Splice{list.range, "0"} : removal_of(list, item);
      }
    }
  }
  return removal_of(syntax, syntax.statement_at(use));
}

}  // namespace

void remove_unused(const Syntax& syntax, Editor& editor) {
  for (const Declarator& declarator : std::views::reverse(syntax.declarators)) {
    if (declarator.role != Role::Parameter && declarator.role != Role::Member &&
        !is_main(syntax, declarator) && syntax.uses(declarator).empty()) {
      editor.propose({removal_of(syntax, declarator)});
    }
  }
}

/// Declarations that are in use are left alone, so that most batches still compile.
void remove_statements(const Syntax& syntax, Editor& editor) {
  std::vector<bool> is_needed(syntax.statements.size());
  for (const Declarator& declarator : syntax.declarators) {
    const bool is_own = declarator.role != Role::Parameter &&
                        syntax.statements[declarator.statement].kind != StatementKind::Control;
    if (is_own && (is_main(syntax, declarator) || !syntax.uses(declarator).empty())) {
      is_needed[declarator.statement] = true;
    }
  }
  for (size_t index = 0; index < syntax.statements.size(); ++index) {
    const Statement& statement = syntax.statements[index];
    if (statement.kind == StatementKind::Directive ||
        (statement.kind == StatementKind::Declaration && defines_used_tag(syntax, statement))) {
      is_needed[index] = true;
    }
  }
  propose_statements(syntax, syntax.statements[0], is_needed, editor);
}

void remove_with_uses(const Syntax& syntax, Editor& editor) {
  constexpr size_t most_uses = 20;
  for (const Declarator& declarator : std::views::reverse(syntax.declarators)) {
    const std::vector<size_t> uses = syntax.uses(declarator);
    if (declarator.role == Role::Parameter || is_main(syntax, declarator) ||
        uses.size() > most_uses) {
      continue;
    }
    Edit edit{removal_of(syntax, declarator)};
    for (const size_t use : uses) {
      edit.push_back(removal_of_use(syntax, use));
    }
    editor.propose(std::move(edit));
  }
}

void remove_items(const Syntax& syntax, Editor& editor) {
  for (const List& list : syntax.lists) {
    if (list.kind == ListKind::Parameters || list.kind == ListKind::Declarators) {
      continue;
    }
    const bool initialises = list.kind == ListKind::Initialisers;
    if (initialises && list.range.size() > 1) {
      editor.propose(list.range, "0");
    }
    for (size_t item = list.items.size(); list.items.size() > 1 && item-- > 0;) {
      editor.propose({removal_of(list, item)});
    }
    for (const Range item : list.items) {
      if (initialises && syntax.tokens[item.begin].is({".", "["})) {
        editor.propose({item.begin, std::min(syntax.tokens.find(item, "=") + 1, item.end)});
      }
    }
  }
  for (const Declarator& declarator : syntax.declarators) {
    if (!declarator.initialiser.empty()) {
      editor.propose({declarator.initialiser.begin - 1, declarator.initialiser.end});
    }
  }
}

/// From the definition, the prototypes and the calls together.
void remove_parameters(const Syntax& syntax, Editor& editor) {
  for (const Declarator& function : syntax.declarators) {
    const List* parameters = function.role == Role::Function && function.name != no_index
                                 ? syntax.list_after(function.name)
                                 : nullptr;
    if (parameters == nullptr || syntax.tokens.text(parameters->range) == "void") {
      continue;
    }
    const auto propose = [&](size_t first, size_t end) {
      Edit edit;
      for (const size_t name : syntax.namesakes(function.name)) {
        const List* list = syntax.list_after(name);
        if (list == nullptr || first >= list->items.size()) {
          continue;
        }
        if (first == 0 && end >= list->items.size()) {
          edit.push_back({list->range, list->kind == ListKind::Parameters ? "void" : ""});
        } else if (end > list->items.size()) {
          edit.push_back({{list->items[first].begin - 1, list->range.end}});
        } else {
          edit.push_back(removal_of(*list, first));
        }
      }
      editor.propose(std::move(edit));
    };
    propose(0, SIZE_MAX);
    for (size_t index = is_main(syntax, function) ? 0 : parameters->items.size(); index-- > 0;) {
      propose(index,
              syntax.tokens[parameters->items[index].begin].is({"..."}) ? SIZE_MAX : index + 1);
    }
  }
}

/// Puts what a statement holds in its place.
void unwrap_statements(const Syntax& syntax, Editor& editor) {
  const Tokens& tokens = syntax.tokens;
  for (const Statement& statement : syntax.statements | std::views::drop(1)) {
    const StatementKind outer = syntax.statements[statement.parent].kind;
    if (statement.kind == StatementKind::Block &&
        (outer == StatementKind::Block ||
         (outer == StatementKind::Control && statement.children.size() == 1))) {
      editor.propose(statement.range, tokens.text(tokens.inside(statement.range.begin)));
    }
    if (statement.kind != StatementKind::Control) {
      continue;
    }
    // A `for` leaves its first clause, which gives the counter a value.
    std::string start;
    if (tokens[statement.range.begin].is({"for"}) && tokens.opens(statement.range.begin + 1, "(")) {
      const Range head = tokens.inside(statement.range.begin + 1);
      start = tokens.text({head.begin, tokens.find(head, ";")}) + "; ";
    }
    for (const size_t child : statement.children) {
      const std::string body = tokens.text(syntax.statements[child].range);
      editor.propose(statement.range, start.empty() ? body : "{" + start + body + "}");
    }
    if (statement.children.size() == 2) {
      editor.propose({syntax.statements[statement.children[0]].range.end, statement.range.end});
    }
  }
}

}  // namespace lab::reduce::c
