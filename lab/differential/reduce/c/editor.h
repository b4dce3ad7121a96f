// Edits of C source, and the passes that propose them.
#pragma once

#include <string>
#include <vector>

#include "lab/differential/reduce/c/syntax.h"
#include "lab/differential/reduce/pass.h"

namespace lab::reduce::c {

/// Tokens, and the text that takes their place.
struct Splice {
  Range range;
  std::string text;
};
/// What must change together at one site. A splice inside another is ignored.
using Edit = std::vector<Splice>;

class Editor {
 public:
  Editor(const Syntax& syntax, Window& window) : syntax_(syntax), window_(window) {}

  /// Counts a site, and makes its edit if the window takes it.
  void propose(Edit edit);
  void propose(Range range, std::string text = {}) { propose({{range, std::move(text)}}); }
  /// The edited program, formatted.
  std::string finish();

 private:
  const Syntax& syntax_;
  Window& window_;
  Edit splices_;
};

/// The text of `range` after the edit.
std::string apply(const Tokens& tokens, Range range, Edit edit);

/// Removes an item with its comma.
Splice removal_of(const List& list, size_t item);
/// A controlled statement leaves an empty one behind.
Splice removal_of(const Syntax& syntax, const Statement& statement);
/// With its statement, if it is the only one there.
Splice removal_of(const Syntax& syntax, const Declarator& declarator);

// removals.cpp
void remove_unused(const Syntax& syntax, Editor& editor);
void remove_statements(const Syntax& syntax, Editor& editor);
void remove_with_uses(const Syntax& syntax, Editor& editor);
void remove_items(const Syntax& syntax, Editor& editor);
void remove_parameters(const Syntax& syntax, Editor& editor);
void unwrap_statements(const Syntax& syntax, Editor& editor);

// simplifications.cpp
void use_zeros(const Syntax& syntax, Editor& editor);
void use_operands(const Syntax& syntax, Editor& editor);
void use_ones(const Syntax& syntax, Editor& editor);
void simplify_formats(const Syntax& syntax, Editor& editor);
void simplify_types(const Syntax& syntax, Editor& editor);
void remove_dimensions(const Syntax& syntax, Editor& editor);

// substitutions.cpp
void inline_functions(const Syntax& syntax, Editor& editor);
void inline_names(const Syntax& syntax, Editor& editor);
void expand_macros(const Syntax& syntax, Editor& editor);
void simplify_directives(const Syntax& syntax, Editor& editor);

}  // namespace lab::reduce::c
