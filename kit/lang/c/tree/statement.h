// Checked statements. A label is a statement of its own, so that runs of labels stay flat, and
// `break` and `continue` are jumps to labels that their loop or switch owns.
#pragma once

#include <cstdint>
#include <span>

#include "kit/lang/c/tree/expression.h"

namespace kit::lang::c {

enum class RegionKind : uint8_t {
  /// A block, when the lifetimes of its locals are recorded.
  Lifetime,
  /// The scope of a variable-length array, whose stack space is freed on the way out.
  VariableArray,
  /// The scope of another name of variably modified type, which only bars jumps into it.
  VariablyModified,
  /// The scope of a variable with the `cleanup` attribute.
  Cleanup,
  StatementExpression,
};

/// A stretch of a function that control cannot simply jump into or out of. Regions nest; null is
/// the function itself. A jump leaves and enters those between its own and its label's.
struct Region {
  RegionKind kind = RegionKind::Lifetime;
  /// `alloca` was called inside, so a `VariableArray` must leave the stack as it is.
  bool keeps_stack = false;
  uint32_t depth = 0;
  Region* outer = nullptr;
  /// The first local of a `Lifetime`, or where a `VariableArray` saves the stack's extent.
  Local* local = nullptr;
  /// The call that a `Cleanup` makes.
  Expr* call = nullptr;
};

/// The innermost region that holds both.
inline const Region* common_region(const Region* first, const Region* second) {
  while (first != second) {
    if (first == nullptr || second == nullptr) {
      return nullptr;
    }
    if (first->depth > second->depth) {
      first = first->outer;
    } else {
      second = second->outer;
    }
  }
  return first;
}

struct Label {
  Region* region = nullptr;
  NameId name = NameId::None;
  /// Lowering fills it in.
  ir::LabelId id = ir::LabelId::None;
  /// From 1, once `&&` has named it. It goes back to 0 unless the function `numbers_labels`.
  uint32_t number = 0;
  bool is_defined = false;
  /// A `goto` or `&&` names it.
  bool is_named = false;
  bool is_addressed = false;
  /// Lowering fills it in.
  bool is_placed = false;
};

/// Each has a struct of its name followed by `Statement`.
enum class StatementKind : uint8_t {
  Block,
  Expression,
  Declaration,
  If,
  Loop,
  Switch,
  Label,
  Goto,
  ComputedGoto,
  Return,
  Assembly,
};

struct Statement {
  Statement(StatementKind node_kind, Position node_position)
      : position(node_position), kind(node_kind) {}

  template <typename Node>
  Node& as() {
    return static_cast<Node&>(*this);
  }

  /// The next in its block.
  Statement* next = nullptr;
  Position position;
  StatementKind kind;
  /// Control may enter it other than at the top, so it is lowered even where the top is dead.
  bool has_label = false;
};

struct BlockStatement : Statement {
  Statement* first = nullptr;
  /// The regions around the block, at its start and at its end.
  Region* outer = nullptr;
  Region* initial = nullptr;
  Region* final = nullptr;
};

struct ExpressionStatement : Statement {
  Expr* expression;
};

struct DeclarationStatement : Statement {
  Local* local;
  Initializer initializer;
  /// The region that a variable-length array opens.
  Region* region = nullptr;
};

/// Here and in loops and switches, a null statement is an empty one.
struct IfStatement : Statement {
  Expr* condition;
  Statement* if_true = nullptr;
  Statement* if_false = nullptr;
};

struct LoopStatement : Statement {
  bool tests_first = true;
  /// Each may be null.
  Expr* condition = nullptr;
  Expr* step = nullptr;
  Statement* body = nullptr;
  Label break_label;
  Label continue_label;
};

struct SwitchCase {
  /// Constants of the selector's type; the same node unless the case is a range.
  const IntegerExpr* low = nullptr;
  const IntegerExpr* high = nullptr;
  Label* label = nullptr;
};

struct SwitchStatement : Statement {
  Expr* selector;
  Statement* body = nullptr;
  /// In ascending order.
  std::span<const SwitchCase> cases;
  Label* default_label = nullptr;
  Label break_label;
};

struct LabelStatement : Statement {
  Label* label;
};

struct GotoStatement : Statement {
  Label* label;
  Region* region;
};

struct ComputedGotoStatement : Statement {
  Expr* address;
};

struct ReturnStatement : Statement {
  /// `value` is a call that must replace the caller.
  bool is_tail_call;
  /// May be null.
  Expr* value;
  Region* region;
};

struct AssemblyArgument {
  Expr* value = nullptr;
  bool is_output = false;
  /// An output that is read as well.
  bool is_updated = false;
  bool is_in_memory = false;
};

struct AssemblyStatement : Statement {
  bool is_volatile;
  ir::AssemblyBlock block;
  /// One for each of the block's operands.
  std::span<const AssemblyArgument> arguments;
};

}  // namespace kit::lang::c
