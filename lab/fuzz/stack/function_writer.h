// Writes the code of one random function, from the definitions that came before it.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "kit/stackvm/format/instruction.h"
#include "lab/fuzz/choices.h"

namespace lab::fuzz::stack {

using kit::stackvm::Kind;

struct Type {
  /// In place of the number of a generated class. A box holds any generated class.
  static constexpr int string = -1;
  static constexpr int box = -2;

  Kind kind = Kind::I64;
  int class_number = 0;
  bool is_nullable = false;
};

/// A parameter, local, global or field. The names of definitions include their package.
struct Variable {
  std::string name;
  Type type;
};

struct Callable {
  std::string name;
  std::vector<Type> parameters;
  Type result;
  /// It takes one more `i64`, which says how deep it may call itself.
  bool is_recursive = false;
  /// A bound on the statements that a call runs.
  uint64_t cost = 0;
};

struct Class {
  std::string name;
  /// The first class is the ancestor of all the others.
  int base = 0;
  /// With the inherited ones.
  std::vector<Variable> fields;
};

struct Definitions {
  std::vector<Class> classes;
  std::vector<Variable> globals;
  std::vector<Callable> functions;
  /// Of the first class, without the receiver. Their functions make no calls.
  std::vector<Callable> methods;

  Type random_type(Choices& choices) const;
  std::string spell(Type type) const;
  bool is_subtype(Type subtype, Type supertype) const;
};

class FunctionWriter {
 public:
  /// The function may make calls while its cost stays below `budget`.
  FunctionWriter(Choices& choices, const Definitions& definitions, const Callable& function,
                 uint64_t budget);

  /// Both give the whole definition.
  std::string write(unsigned statement_count);
  /// Calls each function, and shows what it returned or threw and the checksum.
  std::string write_main();
  uint64_t cost() const { return cost_; }

 private:
  // statements.cpp
  void emit(std::string_view code);
  void place(const std::string& label);
  std::string new_name(std::string_view stem);
  std::string finish() const;
  void declare_locals();
  void statement(unsigned depth);
  void statements(unsigned depth);
  void store(const std::vector<Variable>& variables, std::string_view mnemonic, unsigned depth);
  void store_field(unsigned depth);
  void choose(unsigned depth);
  void loop(unsigned depth);
  void catch_exceptions(unsigned depth);
  void run_subroutine(unsigned depth);
  void leave_early(unsigned depth);
  void recurse();
  /// Pops a value into the checksum.
  void observe(Type type);

  // expressions.cpp: each pushes one value, of the type or a subtype.
  void expression(Type type, unsigned depth);
  void constant(Type type);
  bool load(const std::vector<Variable>& variables, std::string_view mnemonic, Type type);
  bool load_field(Type type, unsigned depth);
  bool call_for(Type type, unsigned depth);
  void call(const Callable& callee, bool is_method, unsigned depth);
  void conditional(Type type, unsigned depth);
  void arithmetic(Kind kind, unsigned depth);
  void make_reference(Type type, unsigned depth);
  void allocate(Type type, unsigned depth);
  void downcast(Type type, unsigned depth);
  void push_type(Type type, bool is_dynamic);
  Type random_object_type();

  Choices& choices_;
  const Definitions& definitions_;
  const Callable& function_;
  uint64_t budget_;
  uint64_t cost_ = 0;
  /// How often the present place may run in one call.
  uint64_t repeats_ = 1;
  std::vector<Variable> variables_;
  std::string locals_;
  std::string code_;
  unsigned name_count_ = 0;
};

/// The mnemonic, after `ld` or `st`, for a field of the type.
std::string field_suffix(Type type);

}  // namespace lab::fuzz::stack
