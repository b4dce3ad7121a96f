// Writes one random C program, from its types down to its statements.
//
// It ends because every loop counts to a small constant and a function calls only earlier ones.
// A call is always a statement or an initialiser of its own, so its effects are in a known order.
#pragma once

#include <string>
#include <vector>

#include "kit/support/flag_set.h"
#include "lab/fuzz/c/expressions.h"

namespace lab::fuzz::c {

/// Each program uses a random subset, since a fault that one feature shows, another often hides.
enum class Feature : uint8_t {
  Floats,
  Records,
  BitFields,
  Pointers,
  Branches,
  Loops,
  Switches,
  Gotos,
  ManyArguments,
  Variadics,
  VariableLengthArrays,
  Volatiles,
  Count,
};
using Features = kit::FlagSet<Feature, uint32_t>;

struct Function {
  std::string name;
  /// Null for `void`.
  const Type* result = nullptr;
  std::vector<const Type*> parameters;
  /// If not null, a further first parameter points to an object of this type.
  const Type* pointee = nullptr;
  /// What every call passes for `...`, after an `int` that says how many of them there are.
  std::vector<const Type*> variadic_parameters;
};

class ProgramWriter {
 public:
  ProgramWriter(Choices& choices, Features features, bool portable);

  std::string write();

 private:
  void line(const std::string& text);
  /// `opening {`, and a new scope.
  void open(const std::string& opening);
  void close(const std::string& closing = "}");
  std::string fresh_name(std::string_view stem);
  void add_variable(Place place) { expressions_.variables().push_back(std::move(place)); }
  /// Prints each scalar of the place under its name.
  void print(const Place& place);
  void print_scalar(const std::string& name, const std::string& value, const Type& type);
  /// Prints some of the variables of the innermost scope.
  void print_scope(uint64_t one_in);

  void write_globals();
  void write_main();

  // calls.cpp
  Function plan_function();
  void write_function(const Function& function);
  void receive_variadic_arguments(const Function& function);
  bool call(const Function& function);
  void write_call();

  // statements.cpp
  void write_statements(int64_t count);
  void write_statement();
  void write_body();
  void write_definition();
  void write_assignment();
  void write_update();
  void write_print();
  void write_pointer();
  void write_if();
  void write_loop();
  void write_switch();
  void write_labelled_block();
  void write_jump();
  void write_variable_length_array();

  Choices& choices_;
  Features features_;
  Types types_;
  Expressions expressions_;
  std::vector<Function> functions_;
  std::string text_;
  unsigned name_count_ = 0;
  /// For each open scope, how many variables are outside it.
  std::vector<size_t> scopes_;

  // Of the function that is being written.
  const Function* function_ = nullptr;
  int calls_left_ = 0;
  /// The statements that leave an enclosing construct.
  std::vector<std::string> jumps_;
};

}  // namespace lab::fuzz::c
