#include "lab/differential/reduce/c/editor.h"

#include <algorithm>
#include <cctype>

namespace lab::reduce::c {
namespace {

/// Appends the text, with a blank if it is asked for or if two tokens would otherwise merge.
void append(std::string& text, std::string_view more, bool has_blank) {
  const auto is_in_word = [](char character) {
    return std::isalnum(static_cast<unsigned char>(character)) != 0 || character == '_';
  };
  const auto is_in_operator = [](char character) {
    return std::string_view("+-&|/*<>=").find(character) != std::string_view::npos;
  };
  if (!text.empty() && !more.empty() &&
      (has_blank || (is_in_word(text.back()) && is_in_word(more[0])) ||
       (is_in_operator(text.back()) && is_in_operator(more[0])))) {
    text += ' ';
  }
  text += more;
}

template <void (*Propose)(const Syntax&, Editor&)>
std::string edit_source(std::string_view text, Window& window) {
  const Syntax syntax(text);
  Editor editor(syntax, window);
  Propose(syntax, editor);
  return editor.finish();
}

}  // namespace

std::string apply(const Tokens& tokens, Range range, Edit edit) {
  std::ranges::stable_sort(edit, {}, [](const Splice& splice) {
    return std::pair(splice.range.begin, SIZE_MAX - splice.range.end);
  });
  std::string text;
  size_t next = range.begin;
  // A removed token passes its blank on to the next.
  bool has_blank = false;
  const auto write = [&](size_t first, std::string_view more) {
    has_blank = has_blank || tokens[first].follows_blank;
    append(text, more, has_blank);
    has_blank = has_blank && more.empty();
  };
  for (const Splice& splice : edit) {
    if (splice.range.begin >= next) {
      write(next, tokens.text({next, splice.range.begin}));
      write(splice.range.begin, splice.text);
      next = splice.range.end;
    }
  }
  write(next, tokens.text({next, range.end}));
  return text;
}

void Editor::propose(Edit edit) {
  if (window_.takes_next()) {
    std::ranges::move(edit, std::back_inserter(splices_));
  }
}

std::string Editor::finish() {
  const std::string text = apply(syntax_.tokens, syntax_.tokens.all(), std::move(splices_));
  return format(Syntax(text));
}

Splice removal_of(const List& list, size_t item) {
  const Range range = list.items[item];
  if (item != 0) {
    return {{range.begin - 1, range.end}};
  }
  return {{range.begin, std::min(range.end + 1, list.range.end)}};
}

Splice removal_of(const Syntax& syntax, const Statement& statement) {
  const bool is_controlled = syntax.statements[statement.parent].kind == StatementKind::Control;
  const bool is_labelled = syntax.tokens[statement.range.begin - 1].is({":"}) &&
                           syntax.tokens[statement.range.end].is({"}"});
  return {statement.range, is_controlled ? "{}" : is_labelled ? ";" : ""};
}

Splice removal_of(const Syntax& syntax, const Declarator& declarator) {
  const Range range = declarator.range;
  if (syntax.tokens[range.end].is({","})) {
    return {{range.begin, range.end + 1}};
  }
  if (range.begin != declarator.specifiers.end) {
    return {{range.begin - 1, range.end}};
  }
  const Statement& statement = syntax.statements[declarator.statement];
  if (statement.kind == StatementKind::Control) {
    return {{declarator.specifiers.begin, range.end}};
  }
  return removal_of(syntax, statement);
}

}  // namespace lab::reduce::c

namespace lab::reduce {

std::span<const Pass> c_passes() {
  using namespace c;
  static constexpr Pass passes[] = {
      {edit_source<remove_statements>, true},
      {edit_source<remove_unused>, true},
      {edit_source<use_zeros>, true},
      {edit_source<remove_unused>, true},
      {edit_source<remove_with_uses>},
      {edit_source<unwrap_statements>},
      {edit_source<remove_parameters>},
      {edit_source<simplify_directives>},
      {edit_source<expand_macros>},
      {edit_source<simplify_formats>},
      {edit_source<remove_items>},
      {edit_source<use_operands>},
      {edit_source<inline_functions>},
      {edit_source<inline_names>},
      {edit_source<remove_dimensions>},
      {edit_source<use_ones>},
      {edit_source<simplify_types>},
  };
  return passes;
}

}  // namespace lab::reduce
