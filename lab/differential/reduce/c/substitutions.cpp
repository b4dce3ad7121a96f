// The edits that put a definition in the place of its uses. They may lengthen the program, but each
// removes the definition, so there is an end to them.
#include <fmt/core.h>

#include <algorithm>

#include "lab/differential/reduce/c/editor.h"

namespace lab::reduce::c {
namespace {

/// A directive as tokens, the first of which is its name.
Tokens words_of(const Token& directive) {
  return Tokens(directive.text.substr(1));
}

/// The text of `body` with each name replaced by the value at the same index.
std::string substitute(const Tokens& tokens, Range body, const std::vector<std::string>& names,
                       const std::vector<std::string>& values) {
  Edit edit;
  for (size_t index = body.begin; index < body.end; ++index) {
    const size_t found = std::ranges::find(names, tokens[index].text) - names.begin();
    if (found < values.size() && found < names.size()) {
      edit.push_back({{index, index + 1}, values[found]});
    }
  }
  return apply(tokens, body, std::move(edit));
}

std::vector<std::string> texts_of(const Tokens& tokens, const std::vector<Range>& ranges) {
  std::vector<std::string> texts;
  texts.reserve(ranges.size());
  for (const Range range : ranges) {
    texts.push_back(tokens.text(range));
  }
  return texts;
}

/// Puts the body of a function, in a block, before the statement of its only call. The parameters
/// become locals, and a result goes through a variable with the function's name.
void inline_function(const Syntax& syntax, const Declarator& function, size_t use, Editor& editor) {
  const Tokens& tokens = syntax.tokens;
  const Statement& definition = syntax.statements[function.statement];
  const Statement& caller = syntax.statement_at(use);
  const List* parameters = syntax.list_after(function.name);
  const List* arguments = syntax.list_after(use);
  if (parameters == nullptr || arguments == nullptr || arguments->kind != ListKind::Arguments ||
      definition.range.contains(use) || arguments->items.size() > parameters->items.size()) {
    return;
  }
  std::string block = "{";
  for (size_t index = 0; index < arguments->items.size(); ++index) {
    block += fmt::format("{} = {}; ", tokens.text(parameters->items[index]),
                         tokens.text(arguments->items[index]));
  }
  const Range call{use, tokens.after(use + 1)};
  const bool is_alone = caller.range.size() == call.size() + 1;
  const std::string_view name = tokens[use].text;
  const Range body = tokens.inside(syntax.statements[definition.children.back()].range.begin);
  Edit returns;
  for (size_t index = body.begin; index < body.end; ++index) {
    if (tokens[index].is({"return"})) {
      returns.push_back({{index, index + 1}, is_alone ? "" : fmt::format("{} =", name)});
    }
  }
  block += apply(tokens, body, std::move(returns)) + "}";
  if (!is_alone) {
    block = fmt::format("{}; {} {}", tokens.text({function.specifiers.begin, function.name + 1}),
                        block, apply(tokens, caller.range, {{call, std::string(name)}}));
  }
  editor.propose({{definition.range}, {caller.range, block}});
}

/// `T name; name = value;` becomes one definition, which can then be inlined in its turn.
void join_first_assignment(const Syntax& syntax, const Declarator& variable, size_t use,
                           Editor& editor) {
  const Tokens& tokens = syntax.tokens;
  if (variable.role == Role::Object && variable.initialiser.empty() && tokens[use + 1].is({"="}) &&
      syntax.statement_at(use).range.begin == use) {
    editor.propose(
        {removal_of(syntax, variable),
         {{use, use + 1}, tokens.text(variable.specifiers) + " " + tokens.text(variable.range)}});
  }
}

/// The branches of the conditional that begins at this directive, and its `#endif`; or nothing.
std::vector<size_t> conditional_at(const Syntax& syntax, size_t position) {
  std::vector<size_t> parts;
  int depth = 0;
  for (; position < syntax.directives.size(); ++position) {
    const Token name = words_of(syntax.tokens[syntax.directives[position]])[0];
    depth += name.text.starts_with("if") ? 1 : 0;
    if (depth == 0) {
      break;
    }
    if (depth == 1 && (parts.empty() || name.text.starts_with("el") || name.is({"endif"}))) {
      parts.push_back(syntax.directives[position]);
    }
    if (name.is({"endif"}) && --depth == 0) {
      return parts;
    }
  }
  return {};
}

}  // namespace

void inline_functions(const Syntax& syntax, Editor& editor) {
  for (const Declarator& function : syntax.declarators) {
    if (function.role == Role::Function) {
      if (const std::vector<size_t> uses = syntax.uses(function); uses.size() == 1) {
        inline_function(syntax, function, uses[0], editor);
      }
    }
  }
}

/// Variables with a value, and the names of types.
void inline_names(const Syntax& syntax, Editor& editor) {
  const Tokens& tokens = syntax.tokens;
  for (const Declarator& declarator : syntax.declarators) {
    const std::vector<size_t> uses = syntax.uses(declarator);
    if (uses.empty()) {
      continue;
    }
    join_first_assignment(syntax, declarator, uses[0], editor);
    std::string text;
    if (declarator.role == Role::Typedef && declarator.range.size() == 1) {
      const size_t keyword = tokens.find(declarator.specifiers, "typedef");
      text = apply(tokens, declarator.specifiers, {{{keyword, keyword + 1}}});
    } else if (declarator.initialiser.size() == 1) {
      text = tokens.text(declarator.initialiser);
    } else if (!declarator.initialiser.empty() && uses.size() <= 2 &&
               !tokens[declarator.initialiser.begin].is({"{"})) {
      text = "(" + tokens.text(declarator.initialiser) + ")";
    }
    if (text.empty()) {
      continue;
    }
    Edit edit{removal_of(syntax, declarator)};
    for (const size_t use : uses) {
      edit.push_back({{use, use + 1}, text});
    }
    editor.propose(std::move(edit));
  }
}

/// A macro with `#` or `##` gives nonsense, which fails the test like any other bad edit.
void expand_macros(const Syntax& syntax, Editor& editor) {
  const Tokens& tokens = syntax.tokens;
  for (const size_t directive : syntax.directives) {
    const Tokens macro = words_of(tokens[directive]);
    const auto uses = syntax.words.find(macro[1].text);
    if (!macro[0].is({"define"}) || uses == syntax.words.end()) {
      continue;
    }
    const bool takes_arguments = macro.opens(2, "(") && !macro[2].follows_blank;
    const Range body{takes_arguments ? macro.after(2) : 2, macro.all().end};
    Edit edit{{{directive, directive + 1}}};
    for (const size_t use : uses->second) {
      if (!takes_arguments) {
        edit.push_back({{use, use + 1}, macro.text(body)});
      } else if (tokens.opens(use + 1, "(")) {
        edit.push_back({{use, tokens.after(use + 1)},
                        substitute(macro, body, texts_of(macro, macro.split(macro.inside(2))),
                                   texts_of(tokens, tokens.split(tokens.inside(use + 1))))});
      }
    }
    editor.propose(std::move(edit));
  }
}

void simplify_directives(const Syntax& syntax, Editor& editor) {
  for (size_t position = syntax.directives.size(); position-- > 0;) {
    const size_t index = syntax.directives[position];
    const std::vector<size_t> parts = conditional_at(syntax, position);
    const Range whole{index, (parts.empty() ? index : parts.back()) + 1};
    editor.propose(whole);
    for (size_t part = 0; part + 1 < parts.size(); ++part) {
      editor.propose(whole, syntax.tokens.text({parts[part] + 1, parts[part + 1]}));
    }
    if (words_of(syntax.tokens[index])[1].text.starts_with('"')) {
      editor.propose(whole, "\n#include <stdint.h>\n#include <stdio.h>\n");
    }
  }
}

}  // namespace lab::reduce::c
