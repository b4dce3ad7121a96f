// The structure of C source, as far as it shows without preprocessing or types. It is a guess that
// never fails: what is not understood becomes a statement or an expression with no parts.
#pragma once

#include <cstdint>
#include <string_view>
#include <unordered_map>
#include <vector>

#include "lab/differential/reduce/c/tokens.h"

namespace lab::reduce::c {

inline constexpr size_t no_index = SIZE_MAX;

enum class StatementKind : uint8_t {
  Directive,
  Label,
  /// An expression or a jump.
  Simple,
  /// Its children are the bodies of the records that it defines.
  Declaration,
  /// Its child is its body.
  Function,
  /// `if`, `switch` or a loop. Its children are the statements that it controls.
  Control,
  /// Statements or members, with the braces round them.
  Block,
};

struct Statement {
  StatementKind kind = StatementKind::Simple;
  Range range;
  /// Indices of statements. The whole file is statement 0, a block with no braces.
  size_t parent = no_index;
  std::vector<size_t> children;
};

enum class Role : uint8_t { Object, Member, Parameter, Function, Typedef };

/// One declared name, or an unnamed bit-field or parameter.
struct Declarator {
  Role role = Role::Object;
  /// Shared with the others of its declaration.
  Range specifiers;
  /// With any width and initialiser.
  Range range;
  size_t name = no_index;
  /// After the `=`.
  Range initialiser;
  /// The statement that it is part of.
  size_t statement = 0;
};

struct Expression {
  Range range;
  std::vector<Range> operands;
  /// It is assigned to, called or has a member taken, so no constant can stand for it.
  bool is_object = false;
};

enum class ListKind : uint8_t { Arguments, Initialisers, Parameters, Declarators, Enumerators };

/// Items with commas between them. The token before arguments or parameters is their `(`.
struct List {
  ListKind kind = ListKind::Arguments;
  Range range;
  std::vector<Range> items;
};

/// In each vector, what encloses comes before what it encloses.
struct Syntax {
  /// The text outlives the syntax.
  explicit Syntax(std::string_view text);

  /// The indices of the words that are spelt as this one is, itself included.
  const std::vector<size_t>& namesakes(size_t word) const { return words.at(tokens[word].text); }
  /// Those namesakes that may stand for the declared thing, apart from its own name.
  std::vector<size_t> uses(const Declarator& declarator) const;
  /// The innermost statement that holds the token.
  const Statement& statement_at(size_t token) const;
  /// The list in the parentheses that follow this token, or null.
  const List* list_after(size_t token) const;

  Tokens tokens;
  std::vector<Statement> statements;
  std::vector<Declarator> declarators;
  std::vector<Expression> expressions;
  std::vector<List> lists;
  std::vector<size_t> directives;
  std::unordered_map<std::string_view, std::vector<size_t>> words;
};

/// A qualifier, a storage class, or another word that a declaration can do without.
bool is_modifier(const Token& token);

/// The program in the usual layout: one statement a line, indented, and with no comments.
std::string format(const Syntax& syntax);

}  // namespace lab::reduce::c
