// The edits that put something simpler in the place of an expression or a type.
#include <algorithm>

#include "lab/differential/process/words.h"
#include "lab/differential/reduce/c/editor.h"
#include "lab/differential/reduce/c/printf_formats.h"
#include "lab/differential/text.h"

namespace lab::reduce::c {
namespace {

/// Whether a constant could stand for it, and would be simpler.
bool is_replaceable(const Syntax& syntax, const Expression& expression) {
  const Token& first = syntax.tokens[expression.range.begin];
  const bool is_whole_statement = syntax.tokens[expression.range.begin - 1].is({";", "{", "}"}) &&
                                  syntax.tokens[expression.range.end].is({";"});
  return !expression.is_object && !is_whole_statement &&
         (expression.range.size() > 1 || (!first.is({"0"}) && !first.text.starts_with('"')));
}

/// An array of no elements is not standard C.
bool may_be_zero(const Syntax& syntax, const Expression& expression) {
  const auto has_this_length = [&](const Declarator& declarator) {
    return declarator.range.begin < expression.range.begin &&
           expression.range.end < declarator.initialiser.begin;
  };
  return is_replaceable(syntax, expression) &&
         !(syntax.tokens[expression.range.begin - 1].is({"["}) &&
           std::ranges::any_of(syntax.declarators, has_this_length));
}

std::string format_of(const Words& conversions) {
  return "\"" + join(conversions, " ") + "\\n\"";
}

void simplify_format(const Syntax& syntax, const List& call, Editor& editor) {
  const Range literal = call.items[0];
  const std::string text = syntax.tokens.text(literal);
  const Words conversions = conversions_of(text);
  if (!text.starts_with('"') || conversions.size() + 1 != call.items.size()) {
    return;
  }
  for (size_t index = conversions.size(); conversions.size() > 1 && index-- > 0;) {
    Words others = conversions;
    others.erase(others.begin() + static_cast<ptrdiff_t>(index));
    editor.propose({{literal, format_of(others)}, removal_of(call, index + 1)});
  }
  if (conversions.size() == 1 && conversions[0] != "%d") {
    editor.propose(literal, format_of({"%d"}));
  }
  if (!conversions.empty() && text != format_of(conversions)) {
    editor.propose(literal, format_of(conversions));
  }
}

/// Makes a function return nothing.
Edit removal_of_result(const Syntax& syntax, const Declarator& function) {
  Edit edit{{{function.specifiers.begin, function.name}, "void "}};
  const Range whole = syntax.statements[function.statement].range;
  for (const Statement& statement : syntax.statements) {
    if (whole.contains(statement.range.begin) &&
        syntax.tokens[statement.range.begin].is({"return"})) {
      edit.push_back({statement.range, "return;"});
    }
  }
  return edit;
}

void simplify_declarator(const Syntax& syntax, const Declarator& declarator, Editor& editor) {
  const Tokens& tokens = syntax.tokens;
  const std::string type = tokens.text(declarator.specifiers);
  const bool is_plain = type.empty() || type == "int" || type.ends_with("void");
  if (declarator.role == Role::Function && declarator.name != no_index &&
      !tokens[declarator.name].is({"main"}) && !type.ends_with("void")) {
    editor.propose(removal_of_result(syntax, declarator));
  }
  if (!is_plain && declarator.range.begin == declarator.specifiers.end) {
    editor.propose(declarator.specifiers,
                   declarator.role == Role::Typedef ? "typedef int " : "int ");
  }
  const size_t colon = tokens.find(declarator.range, ":");
  if (declarator.role == Role::Member && declarator.name != no_index &&
      colon != declarator.range.end) {
    editor.propose({colon, declarator.range.end});
  }
}

}  // namespace

void use_zeros(const Syntax& syntax, Editor& editor) {
  // Only whole values here, which removes most for the fewest tests.
  size_t covered_end = 0;
  for (const Expression& expression : syntax.expressions) {
    if (expression.range.begin >= covered_end && may_be_zero(syntax, expression)) {
      editor.propose(expression.range, "0");
      covered_end = expression.range.end;
    }
  }
}

void use_operands(const Syntax& syntax, Editor& editor) {
  const Tokens& tokens = syntax.tokens;
  for (const Expression& expression : syntax.expressions) {
    if (may_be_zero(syntax, expression)) {
      editor.propose(expression.range, "0");
    }
    for (const Range operand : expression.operands) {
      editor.propose(expression.range, tokens.text(operand));
    }
    // `(&object)->member`
    const size_t first = expression.range.begin;
    if (tokens.opens(first, "(") && tokens[first + 1].is({"&"}) &&
        tokens[tokens.after(first)].is({"->"})) {
      editor.propose({first, tokens.after(first) + 1},
                     tokens.text({first + 2, tokens[first].last}) + ".");
    }
  }
}

void use_ones(const Syntax& syntax, Editor& editor) {
  for (const Expression& expression : syntax.expressions) {
    if (is_replaceable(syntax, expression) && syntax.tokens.text(expression.range) != "1") {
      editor.propose(expression.range, "1");
    }
  }
}

void simplify_formats(const Syntax& syntax, Editor& editor) {
  for (const List& call : syntax.lists) {
    if (call.kind != ListKind::Arguments || call.items.empty()) {
      continue;
    }
    const size_t callee = call.range.begin - 2;
    if (syntax.tokens[callee].is({"printf"})) {
      simplify_format(syntax, call, editor);
    } else if (syntax.tokens[callee].is({"transparent_crc"})) {
      // Csmith's programs fold their values into a checksum, which ties them to its header.
      editor.propose({callee, call.range.end}, R"(printf("%llx\n", (unsigned long long))" +
                                                   syntax.tokens.text(call.items[0]));
    }
  }
}

void simplify_types(const Syntax& syntax, Editor& editor) {
  const Tokens& tokens = syntax.tokens;
  for (const Declarator& declarator : syntax.declarators) {
    simplify_declarator(syntax, declarator, editor);
  }
  for (size_t index = 0; index < tokens.all().end; ++index) {
    if (is_modifier(tokens[index])) {
      editor.propose({index, index + 1});
    } else if (tokens[index].is({"__attribute__", "_Alignas"}) && tokens.opens(index + 1, "(")) {
      editor.propose({index, tokens.after(index + 1)});
    }
  }
}

/// Makes an array one of its elements.
void remove_dimensions(const Syntax& syntax, Editor& editor) {
  const Tokens& tokens = syntax.tokens;
  for (const Declarator& array : syntax.declarators) {
    if (array.name == no_index || !tokens.opens(array.name + 1, "[")) {
      continue;
    }
    Edit edit;
    std::vector<size_t> names = syntax.uses(array);
    names.push_back(array.name);
    for (const size_t name : names) {
      if (tokens.opens(name + 1, "[")) {
        edit.push_back({{name + 1, tokens.after(name + 1)}});
      }
    }
    if (array.initialiser.empty() || !tokens.opens(array.initialiser.begin, "{")) {
      editor.propose(edit);
      continue;
    }
    for (Range item : tokens.split(tokens.inside(array.initialiser.begin))) {
      if (tokens.opens(item.begin, "[")) {
        item.begin = tokens.find(item, "=") + 1;
      }
      Edit with_item = edit;
      with_item.push_back({array.initialiser, tokens.text(item)});
      editor.propose(std::move(with_item));
    }
  }
}

}  // namespace lab::reduce::c
