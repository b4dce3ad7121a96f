// Fills in a `Syntax` from its tokens. Brackets are already paired, so each rule is given the range
// that it is to explain, and a mistake stays inside that range.
#pragma once

#include <unordered_set>

#include "lab/differential/reduce/c/syntax.h"

namespace lab::reduce::c {

class Parser {
 public:
  explicit Parser(Syntax& syntax) : syntax_(syntax), tokens_(syntax.tokens) {}

  void translation_unit();

 private:
  enum class Context : uint8_t { File, Function, Record };

  /// What lies deeper than this is left without parts, which bounds the stack.
  static constexpr int deepest = 400;

  // parse_statements.cpp. The rules that return an index take one statement from the front of the
  // range, and return where it ends.
  size_t add_statement(StatementKind kind, Range range, size_t parent);
  void items(Range range, size_t parent, Context context);
  size_t block(size_t opening, size_t parent, Context context);
  size_t statement(Range range, size_t parent, Context context);
  size_t control(Range range, size_t parent);
  void control_head(Range range, size_t statement);
  size_t declaration_or_function(Range range, size_t parent, Context context);
  void declaration(Range range, size_t statement, Role role);
  size_t specifiers(Range range, size_t statement);
  void declarator(Declarator declarator);
  bool begins_type(size_t index) const;
  std::vector<Range> add_list(ListKind kind, Range range);

  // parse_expressions.cpp
  void initialiser(Range range);
  void expression(Range range, bool is_object = false);
  std::vector<Expression> operands_of(Range range);
  std::vector<Expression> binary_operands(Range range) const;
  std::vector<Expression> postfix_operands(Range range);
  bool is_cast(size_t index) const;

  Syntax& syntax_;
  const Tokens& tokens_;
  std::unordered_set<std::string_view> typedef_names_;
  int depth_ = 0;
};

}  // namespace lab::reduce::c
