// Lowers one function's tree through the builder, in a single pass.
//
// A scalar local whose address is never taken is used directly as an operand. That needs no copy
// even if the local is assigned before the operand is used: C leaves such an order open.
//
// No code is emitted where control cannot be, so a call behind `if (0)` leaves no reference.
#pragma once

#include <cstdint>
#include <initializer_list>
#include <span>
#include <string_view>
#include <utility>
#include <vector>

#include "kit/cg/builder.h"
#include "kit/lang/c/lower/machine_types.h"
#include "kit/lang/c/lower/symbols.h"
#include "kit/lang/c/tree/limits.h"
#include "kit/lang/c/tree/scratch.h"
#include "kit/lang/c/tree/statement.h"

namespace kit::lang::c {

class FunctionLowering {
 public:
  FunctionLowering(Unit& unit, ir::Module& module, ir::CgTarget& output, Symbols& symbols);

  void lower(Global& function, const FunctionBody& body);

 private:
  using Operand = ir::Operand;

  /// Where an object is.
  struct Location {
    /// An address, or a `Local` operand for a variable that needs none.
    Operand address;
    Type type;
    /// What is known of the address.
    uint32_t alignment = 1;
    const Field* bit_field = nullptr;

    /// The same, for a use that is not the last.
    Location kept() const { return {address.kept(), type, alignment, bit_field}; }
  };

  /// Whether an object is read or written, or only has its address taken.
  enum class Use : uint8_t { Access, Address };

  struct ComplexParts {
    Operand real;
    /// `None` for a real operand.
    Operand imaginary;
  };

  /// An operator on the left edge of an expression, and its right operand if that came first.
  struct Link {
    const Expr* expression;
    Operand right;
  };

  struct ComputedGotos {
    uint64_t listed_labels = 0;
    Label shared_jump;
    Operand shared_address;
  };

  /// Counts one level of recursion against the limit, as long as it lives.
  class Descent {
   public:
    Descent(FunctionLowering& lowering, const Expr& expression) : depth_(lowering.depth_) {
      if (depth_ == limits::tree_depth) {
        lowering.unit_.exceed_limit(expression.place(), "an expression's depth",
                                    limits::tree_depth);
      }
      ++depth_;
    }
    Descent(const Descent&) = delete;
    Descent& operator=(const Descent&) = delete;
    ~Descent() { --depth_; }

   private:
    unsigned& depth_;
  };

  // function.cpp
  void begin(Global& function, const FunctionBody& body);
  void return_nothing();
  static bool is_direct(const Local& local) {
    return !local.is_addressed && !local.type.has({Qualifier::Volatile, Qualifier::Atomic}) &&
           !local.type->is_array();
  }
  ir::LocalDescriptor describe(const Local& local);
  ir::LocalId id_of(Local& local) {
    return local.id != ir::LocalId::None ? local.id : declare(local);
  }
  ir::LocalId declare(Local& local);
  Operand variable(Local& local) { return Operand::local(types_.of(local.type), id_of(local)); }
  void move_to(Position position) {
    builder_.set_location(unit_.sources.locate({position, position}));
  }
  /// Stamps what follows with the expression's own place, where a checker may have to report it.
  void pinpoint(const Expr& expression) {
    if (options_.record_checks) {
      move_to(expression.position);
    }
  }
  bool is_reversed(const Expr& expression) {
    return options_.reverse_evaluation_order &&
           unit_.sources.locate(expression.place()).line <= options_.reverse_through_line;
  }
  ir::LabelId id_of(Label& label);
  /// Does nothing for a label that no jump has needed.
  void place(Label& label);
  void jump(Label& label);
  /// Lets the rest of an expression follow a part of it that control never leaves.
  void resume();
  /// These three give the number of actions that they took.
  uint64_t leave_regions(const Region* from, const Region* to);
  uint64_t enter_regions(const Region* from, const Region* to);
  uint64_t mark_lifetimes(const Region& region, ir::Op op);
  /// Holds the actions that a jump has repeated to the unit's limit.
  void count_scope_actions(const Statement& leap, uint64_t actions);

  // statements.cpp
  void statement(Statement* statement);
  void open_block(BlockStatement& block);
  void close_block(const BlockStatement& block);
  void expression_statement(const Expr& expression);
  void declaration(const DeclarationStatement& declaration);
  void variable_length_array(const DeclarationStatement& declaration);
  void initialize(Local& local, const Initializer& initializer);
  void initialize_array(const Location& array, const Expr& source);
  void if_statement(IfStatement& first);
  void loop(LoopStatement& loop);
  void switch_statement(SwitchStatement& statement);
  void dispatch(SwitchStatement& statement, std::span<Label* const> targets);
  void computed_goto(const ComputedGotoStatement& statement);
  void branch_indirectly(Operand address);
  void return_statement(const ReturnStatement& statement);
  void assembly(const AssemblyStatement& statement);
  Operand assembly_input(const Expr& input);

  // expressions.cpp. Where there is an `into`, the function may assign that variable and give it
  // back, to save a copy.
  Operand value(const Expr& expression, Operand into = {});
  Operand compound_value(const Expr& expression, Operand into);
  void evaluate_into(const Expr& expression, Operand variable);
  void effects(const Expr& expression);
  Operand integer_constant(const IntegerExpr& constant);
  Operand zero(ir::Type type);
  std::pair<Operand, Operand> operands(const BinaryExpr& binary);
  Operand chain(const Expr& last, Operand into);
  Operand apply_link(const Link& link, Operand left, Operand into);
  Operand unary(const UnaryExpr& unary, Operand into);
  Operand truth_value(const Expr& expression, Operand into);
  Operand conditional(const ConditionalExpr& first, Operand into, bool is_wanted);
  Operand assign(const BinaryExpr& assignment, bool is_wanted);
  void assign_composite(const BinaryExpr& assignment);
  Operand update(const UpdateExpr& update, bool is_wanted);
  Operand updated_value(const UpdateExpr& update, Operand old, Operand operand, Operand into);
  Operand statement_expression(const StatementExpr& expression);
  /// Jumps to `target` if the expression's truth is `sense`.
  void branch(const Expr& expression, bool sense, Label& target);
  void branch_on_logical(const BinaryExpr& last, bool sense, Label& target);
  void branch_on_expected(const BuiltinExpr& hint, bool sense, Label& target);
  void branch_on_value(Operand scalar, Type type, bool sense, Label& target);

  // locations.cpp
  Location locate(const Expr& expression, Use use);
  Location locate_local(Local& local);
  Location locate_global(Global& global, Type type);
  /// What `pointer` points to.
  Location pointee(const Expr& pointer, Use use);
  Location element(const PointerOffsetExpr& offset, Use use);
  void check_index(const Expr& pointer, Operand index);
  Operand index_address(Operand address, Operand count, Type element);
  Operand address_of(Operand address, Operand into);
  Location part_of(const Location& whole, uint64_t offset, Type type);
  static cg::Access access_to(const Location& location);
  Operand load(const Location& location, Operand into = {});
  void store(const Location& location, Operand source);
  /// Stores `source`, and gives the value that the object then has.
  Operand store_and_keep(const Location& location, Operand source);
  void copy(const Location& destination, const Location& source);

  // arithmetic.cpp
  Operand produce(const ir::Instruction& instruction, ir::Type type, Operand into, Operand first);
  Operand produce(const ir::Instruction& instruction, Operand into, Operand left, Operand right);
  void check(ir::CheckKind kind, Operand first, Operand second);
  bool checks_overflow(Type type) const {
    return options_.record_checks && type->is_signed && !wraps_;
  }
  Operand arithmetic(Operator op, Type type, Operand left, Operand right, Operand into = {});
  Operand integer_arithmetic(Operator op, Type type, Operand left, Operand right, Operand into);
  /// Reduces a value to a type that has a `precision`.
  Operand cut(Operand source, Type type);
  Operand divide(Operator op, Type type, Operand left, Operand right, Operand into);
  Operand shift(Operator op, Type type, Operand left, Operand count, Operand into);
  Operand negate(Type type, Operand source, Operand into = {});
  static ir::Condition condition_for(Operator op, Type type);
  /// These two give an i1.
  Operand compare(Operator op, Type type, Operand left, Operand right);
  Operand compare_with_zero(Operator op, Type type, Operand scalar);
  Operand pointer_difference(Type pointer, Operand left, Operand right);
  Operand size_of(Type type);
  Operand convert(Operand source, Type from, Type to, Operand into = {});
  Operand convert_integer(Operand source, bool is_signed, ir::Type to, Operand into);
  Operand convert_float_to_integer(Operand source, Type to);
  /// The same bits as another type of that size.
  Operand reinterpret(Operand source, ir::Type to);

  // composites.cpp
  Operand lane(Operand composite, Type lane_type, uint64_t index);
  void set_lane(Operand composite, Type lane_type, uint64_t index, Operand scalar);
  ComplexParts split(Operand source, Type complex);
  Operand join(Type complex, ComplexParts parts);
  Operand convert_complex(Operand source, Type from, Type to);
  Operand complex_unary(Operator op, Type type, Operand source);
  Operand complex_arithmetic(Operator op, Type type, Operand left, Operand right);
  Operand complex_product(Operator op, Type type, ComplexParts left, ComplexParts right);
  Operand compare_complex(Operator op, Type type, Operand left, Operand right);
  Operand vector_unary(Operator op, Type type, Operand source);
  Operand vector_binary(Operator op, Type operand_type, Type result_type, Operand left,
                        Operand right);

  // calls.cpp
  void evaluate_arguments(const Expr& call, std::span<Expr* const> arguments,
                          ScratchList<Operand>& values);
  Operand call(const CallExpr& call, ir::Flags flags = {});
  ir::SignatureId call_signature(const CallExpr& call);
  Operand call_library(std::string_view name, ir::Parameter result,
                       std::initializer_list<Operand> arguments);
  Operand builtin(const BuiltinExpr& call);
  Operand stack_builtin(const BuiltinExpr& call, std::span<const Operand> values);
  Operand sign_bit(Operand number);
  Operand overflow(const BuiltinExpr& call, std::span<const Operand> values);
  /// A new local that lasts to the end of the function and may be addressed.
  Operand new_storage(ir::Type type);

  // atomics.cpp
  Operand atomic_builtin(const BuiltinExpr& call, std::span<const Operand> values);
  Operand atomic_load(const Location& object, ir::MemoryOrder order);
  void atomic_store(const Location& object, Operand source, ir::MemoryOrder order);
  /// Gives the previous value.
  Operand atomic_modify(const Location& object, Operand operand, AtomicDetails details);
  /// Gives an i1. `expected` is an address.
  Operand atomic_compare_exchange(const Location& object, Operand expected, Operand desired,
                                  AtomicDetails details);
  Operand atomic_update(const UpdateExpr& update, const Location& object, Operand operand);
  Operand pointer_to_copy(Operand source);

  Unit& unit_;
  const Options& options_;
  ir::Module& module_;
  Symbols& symbols_;
  MachineTypes types_;
  cg::Builder builder_;
  ir::Flags divide_flags_;
  ir::Flags shift_flags_;
  ir::Flags convert_flags_;
  /// Signed overflow is defined here.
  bool wraps_;

  const Global* function_ = nullptr;
  const FunctionBody* body_ = nullptr;
  ComputedGotos computed_gotos_;
  bool is_reachable_ = false;
  unsigned depth_ = 0;
  uint64_t repeated_scope_actions_ = 0;

  // Stacks for `ScratchList`s, and buffers.
  std::vector<Link> links_;
  std::vector<const Expr*> terms_;
  std::vector<Operand> operands_;
  std::vector<ir::Parameter> parameters_;
  std::vector<ir::LocalDescriptor> descriptors_;
};

}  // namespace kit::lang::c
