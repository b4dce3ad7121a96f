// Translates one function to C. Shared by the files of this folder.
//
// An instruction with no effect that assigns a temporary is held back. If the next use of the
// temporary is its last, the expression goes there; anything else writes the assignment first.
#pragma once

#include <string>
#include <vector>

#include "kit/arch/csource/unit.h"

namespace kit::arch::csource {

class FunctionWriter {
 public:
  FunctionWriter(const ir::Function& function, Unit& unit);

  std::string write();

 private:
  using Instruction = ir::Instruction;
  using Operand = ir::Operand;
  /// The IR's labels, and after them one for the start and one for the end of each scope.
  using Label = uint32_t;

  /// Its C type is that of its IR type, or `int` where C promotes to that.
  struct Expression {
    std::string text;
    /// It needs no parentheses as an operand.
    bool is_tight = true;

    std::string operand() const { return is_tight ? text : "(" + text + ")"; }
  };

  struct Address {
    std::string base;
    std::string offset;
  };

  struct Held {
    ir::LocalId local;
    Expression value;
    /// The locals that its text reads.
    std::vector<ir::LocalId> reads;
  };

  struct Line {
    size_t depth = 0;
    std::string text;
    /// If not 0, the line places this label, and is left out unless a `goto` needs it.
    Label label = 0;
  };

  struct LabelFacts {
    size_t position = 0;
    /// The last `br` or `cmp_branch` to it, or 0.
    size_t last_jump = 0;
    bool is_goto_target = false;
    /// The `case` labels to put with it.
    std::vector<std::string> cases;
  };

  /// A C loop or switch around the statements being written. Positions are those of `landing`.
  struct Breakable {
    size_t break_position = 0;
    bool is_loop = true;
    /// Where `continue` goes; both may be the same place.
    size_t head_position = SIZE_MAX;
    size_t tail_position = SIZE_MAX;
    /// The line that opens a `for (;;)`.
    size_t first_line = SIZE_MAX;
  };

  // function_writer.cpp
  std::string heading();
  std::string declarations();
  void write_token_dispatch();
  const std::string& name(ir::LocalId local);
  bool is_in_memory(ir::LocalId local) const;
  [[noreturn]] void refuse(const Instruction& instruction, std::string_view feature) const;
  /// Before any source of the instruction is read.
  void prepare(const Instruction& instruction);
  /// Once for each source, as it may use up a held expression.
  Expression value(Operand operand);
  /// For an instruction that computes nothing from its sources.
  void forget_last_uses(const Instruction& instruction);
  /// An expression that has an effect must be assigned `at_once`.
  void assign(Operand result, Expression expression, bool at_once = false);
  void write_held();
  void statement(const std::string& text);

  // control.cpp
  void survey();
  Label target_of(const Instruction& instruction) const;
  size_t landing(size_t position) const { return landings_[position]; }
  bool can_nest(size_t begin, size_t end) const;
  /// Where a jump from `position` to `label` ends a statement that lies before `end`; 0 if not.
  size_t forward_end(size_t position, Label label, size_t end) const;
  void write_range(size_t begin, size_t end);
  void write_nested(size_t begin, size_t end);
  // Each of these returns the position after what it wrote.
  size_t write_label(size_t position, size_t end);
  size_t write_scope(size_t position);
  size_t write_conditional(size_t position, size_t end);
  size_t write_switch(size_t position, size_t end);
  size_t switch_end(size_t position, size_t end) const;
  void place(Label label);
  /// `break` or `continue` if one of them goes to the label, or else nothing.
  std::string_view structured_jump(Label label) const;
  std::string jump(Label label);
  std::string test(const Instruction& branch, bool holds);

  // expressions.cpp
  Expression immediate(Operand operand);
  Expression constant(ir::Type type, uint64_t low, uint64_t high);
  static Expression cast(const std::string& type, const Expression& source);
  Expression as_signed(Operand operand, bool may_be_int = false);
  Expression call_helper(std::string_view helper, ir::Type main, std::span<const Operand> sources);
  Expression compute(const Instruction& instruction);
  Expression infix(const Instruction& instruction, std::string_view symbol);
  Expression shift(const Instruction& instruction);
  static bool meets_no_edge(const Instruction& division);
  Expression divide(const Instruction& instruction);
  Expression convert(const Instruction& instruction);
  Expression compare(ir::Condition condition, Operand left, Operand right);

  // statements.cpp
  void translate(const Instruction& instruction);
  void copy(Operand result, Operand source);
  /// For an op whose second result is a flag, to which the helper takes a pointer.
  void assign_with_flag(const Instruction& instruction, std::string_view helper,
                        std::vector<std::string> arguments);
  Address address(Operand operand);
  Expression pointer(Operand operand);
  std::string lvalue(const Instruction& access, ir::Type type, Operand operand);
  void access_memory(const Instruction& instruction);
  void move_bytes(const Instruction& instruction);
  void access_field(const Instruction& instruction);
  void access_atomically(const Instruction& instruction);
  void use_stack(const Instruction& instruction);
  void use_variadic_state(const Instruction& instruction);

  // calls.cpp
  void transfer_control(const Instruction& instruction);
  void call(const Instruction& instruction);
  bool is_discarded(Operand result, const Instruction& call) const;
  void repeat_function(std::span<const Operand> arguments);
  void call_returning_twice(Operand result, const std::string& call);
  void release_stack();
  void write_assembly(const Instruction& instruction);

  Arena arena_;
  const ir::Function function_;
  const std::vector<Instruction>& instructions_;
  Unit& unit_;
  Prelude& prelude_;
  const ir::Signature& signature_;
  Identifiers identifiers_;
  /// Empty for a local that the text does not mention.
  IdVector<ir::LocalId, std::string> names_;
  std::vector<std::string> parameter_names_;
  /// Declarations of what the IR has no local for.
  std::vector<std::string> extra_declarations_;
  bool has_alloca_ = false;
  bool has_computed_jump_ = false;

  std::vector<Held> held_;
  /// What the expressions of the present instruction read.
  std::vector<ir::LocalId> reads_;

  std::vector<Line> lines_;
  size_t depth_ = 1;
  std::vector<LabelFacts> labels_;
  /// The label at the start of the function.
  Label entry_ = 0;
  /// For each position: the first from there on that does something, and the scope around it.
  std::vector<size_t> landings_;
  std::vector<ir::ScopeId> scopes_;
  std::vector<Breakable> breakables_;
};

}  // namespace kit::arch::csource
