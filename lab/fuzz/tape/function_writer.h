// Writes one random function. Values are as in `cg::Builder`: passing a temporary on consumes it.
// What the function computes is folded into its `hash`, and that into the tape's checksum.
#pragma once

#include <span>
#include <vector>

#include "lab/fuzz/tape/plan.h"

namespace lab::fuzz {

class FunctionWriter {
 public:
  FunctionWriter(Plan& plan, FunctionPlan& function)
      : plan_(plan), choices_(plan.choices), builder_(plan.builder), function_(function) {}

  /// The entry also calls each function that nothing else has, and returns the checksum.
  void write(int statement_count, bool is_entry);

 private:
  using Operand = ir::Operand;
  using Type = ir::Type;
  using Op = ir::Op;

  struct Variable {
    Operand local;
    bool is_addressable = false;
  };
  struct Area {
    /// An address that holds no temporary.
    Operand base;
    uint32_t size = 0;
  };
  /// An address and how to access it.
  struct Place {
    Operand address;
    kit::cg::Access access;
  };
  struct Comparison {
    ir::Condition condition = ir::Condition::Eq;
    Operand left;
    Operand right;
  };
  /// A loop's counter. If `bound` is not zero, the counter is never negative and is below it.
  struct Counter {
    Operand local;
    uint32_t bound = 0;
  };
  /// A way out of the enclosing statements: `br`, `break_to`, `continue_to` or `longjmp`.
  struct Exit {
    Op op = Op::Br;
    Operand target;
  };
  struct Statement {
    void (FunctionWriter::*write)();
    Features needs;
    unsigned weight;
    bool nests;
  };

  // function_writer.cpp: the frame of a function, and what makes values reach the result.
  void begin();
  void declare_variables();
  void finish();
  Operand new_local(Type type);
  void statement();
  void block();
  void observe(Operand value);
  void observe_area(const Area& area);
  void mix(Operand word);
  void publish_hash();
  Operand without_computed_nan(Operand number);
  void assignment();
  void observation();
  void last_use_of_variable();
  Operand any_address();
  void passing_check();
  void hint();

  // values.cpp
  Operand value(Type type) { return value(type, choices_.between(0, 2)); }
  Operand value(Type type, int depth);
  Operand leaf(Type type);
  Operand constant(Type type);
  Operand input(Type type);
  const Variable* find_variable(Type type);
  /// An integer with no bits outside `mask`.
  Operand masked(Type type, int64_t mask);
  /// The result goes to `destination`, or to a temporary if that is `None`.
  Operand operation(Type type, int depth, Operand destination);
  Operand produce(const ir::Instruction& instruction, Type type, Operand destination,
                  std::initializer_list<Operand> sources);
  Operand conversion(Op op, Type type, int depth, Operand destination);
  Operand division(Op op, Type type, int depth, Operand destination);
  Operand pointer_value(int depth);
  Operand aggregate_value(Type type);
  Operand merged_value(Type type, int depth);
  void overflow_operation();
  void constant_operations();
  void float_identities();
  void float_chain();
  void exact_float();

  // comparisons.cpp
  Comparison comparison(int depth);
  ir::Condition condition_for(Type type);
  /// The same value, which the optimizer cannot see to be the same.
  Operand disguised(Operand value);
  Operand close_to(Operand number);
  void observe_comparison(const Comparison& test);
  void comparison_sweep();

  // accesses.cpp
  Area any_area();
  void initialise_area(const Area& area);
  /// Room for `size` bytes at a multiple of `alignment` in the area.
  Operand address_in(const Area& area, uint32_t size, uint32_t alignment);
  Operand index_below(uint32_t limit, uint32_t& highest);
  Place place_for(Type type);
  Place field_of(Operand aggregate, ir::Leaf field);
  ir::Flags random_volatility();
  Operand load_from_memory(Type type);
  void store_to_memory();
  void access_variable_in_memory();
  void bit_field_access();
  void atomic_access();
  void block_operation();
  void with_area(const Area& area);
  void stack_area_scope();
  void alloca_scope();
  void alloca_loop();
  void aliasing_scope();

  // control.cpp
  void branch_if(const Comparison& test, ir::LabelId label);
  void branch_randomly(ir::LabelId label) { branch_if(comparison(choices_.below(2)), label); }
  void repeated_block(uint64_t repetitions);
  void conditional();
  void counted_loop();
  void wrapping_loop();
  void block_scope();
  void loop_scope();
  void early_exit();
  void switch_to(std::span<const ir::LabelId> labels, ir::LabelId default_label);
  void switch_statement();
  void computed_goto(std::span<const ir::LabelId> labels);
  void block_graph();
  void setjmp_scope();
  void trap_statement();

  // calls.cpp
  bool can_afford(const FunctionPlan& callee) const;
  Operand call(FunctionPlan& callee, ir::Flags flags = {});
  Operand argument_for(const FunctionPlan& callee, size_t index, bool is_tail);
  Operand callee_operand(const FunctionPlan& callee);
  void call_statement();
  void host_call();
  void variadic_host_call();
  void recursive_call(ir::Flags flags);
  void read_variadic_arguments();
  void return_statement();

  Plan& plan_;
  Choices& choices_;
  kit::cg::Builder& builder_;
  FunctionPlan& function_;

  bool is_entry_ = false;
  Operand hash_;
  /// The `Depth` parameter, if there is one.
  Operand depth_;
  std::vector<Variable> variables_;
  std::vector<Area> areas_;
  std::vector<Counter> counters_;
  std::vector<Exit> exits_;
  int64_t latest_constant_ = 1;
  bool leaves_are_constant_ = false;
  int statements_left_ = 0;
  int nesting_ = 0;
  /// How often the current statement may run in one call.
  uint64_t repetitions_ = 1;
};

}  // namespace lab::fuzz
