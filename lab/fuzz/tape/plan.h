// What a generated module has besides its instructions: features, types, data and signatures.
//
// Three rules keep a tape defined whichever way its control goes:
//
// - Every variable and every field of an aggregate is assigned before the function's first branch,
//   and is only ever accessed as its own type. Padding is never read.
// - An area is bytes that are all initialised and hold no pointer and no computed NaN, so they may
//   be accessed as anything.
// - A value of type `ptr` points to an aligned window inside `state`.
#pragma once

#include <array>
#include <string>
#include <vector>

#include "kit/cg/builder.h"
#include "lab/fuzz/choices.h"
#include "lab/fuzz/tape/tape_generator.h"

namespace lab::fuzz {

namespace ir = kit::ir;

inline constexpr uint32_t area_alignment = 16;
/// The bytes that any pointer, and any area, has room for.
inline constexpr uint32_t window_size = 32;
/// `state` is an area of this size, followed by a checksum.
inline constexpr uint32_t state_area_size = 256;
inline constexpr uint32_t thread_area_size = 32;
inline constexpr uint32_t pointer_slot_count = 2;

/// `inputs` has a row of values for each scalar type. The row of `Void` is zero.
inline constexpr uint32_t inputs_per_type = 8;
inline constexpr uint32_t input_size = 16;
constexpr int32_t input_offset(ir::Type type, uint32_t column) {
  return (kit::to_index(type) * inputs_per_type + column) * input_size;
}
inline constexpr uint32_t inputs_size = input_offset(ir::Type::Ptr, 0);

struct Shape {
  ir::Type type = ir::Type::Void;
  std::vector<ir::Leaf> fields;
  bool is_packed = false;
};

enum class ParameterRole : uint8_t {
  Value,
  /// A pointer to a window of any of the caller's areas.
  Area,
  /// How many more times the function may call itself.
  Depth,
};
inline constexpr int64_t deepest_recursion = 3;

struct FunctionPlan {
  ir::SymbolId symbol = ir::SymbolId::None;
  /// Other ways to reach it: an alias, and data that holds its address. Either may be missing.
  ir::SymbolId alias = ir::SymbolId::None;
  ir::SymbolId pointer = ir::SymbolId::None;
  ir::Parameter result;
  std::vector<ir::Parameter> parameters;
  std::vector<ParameterRole> roles;
  bool is_variadic = false;
  /// What it reads with `va_arg`.
  std::vector<ir::Type> variadic_types;
  /// A bound on the statements that one call executes.
  uint64_t cost = 0;
  bool is_called = false;
};

struct Plan {
  /// Chooses the features and types, and defines the data. Each symbol's name has `prefix`.
  Plan(Choices& source, kit::cg::Builder& output, const TapeOptions& options, std::string prefix);

  bool has(Feature feature) const { return features.has(feature); }
  /// One of the tape's scalar types that is in `allowed`; `Void` if there is none.
  ir::Type scalar_type(ir::TypeSet allowed);
  ir::Type integer_type();
  /// A type for a variable, a parameter or a result.
  ir::Type passable_type();
  const Shape& shape_of(ir::Type type) const;
  ir::SymbolId add_symbol(const std::string& name, ir::SymbolKind kind, ir::Linkage linkage);
  /// The next function, which is not written yet.
  FunctionPlan plan_function();
  /// Gives a written function its alias and its pointer, and lets later ones call it.
  void publish(FunctionPlan function);

  Choices& choices;
  kit::cg::Builder& builder;
  Features features;
  /// A type may be listed more than once, to make it likelier.
  std::vector<ir::Type> scalar_types;
  /// For each scalar type, the value ops that this tape uses to make one.
  std::array<std::vector<ir::Op>, kit::to_index(ir::Type::VaList)> ops;
  std::vector<Shape> shapes;

  ir::SymbolId state = ir::SymbolId::None;
  /// Never written, but external, so that the optimizer cannot know what it holds.
  ir::SymbolId inputs = ir::SymbolId::None;
  /// The same bytes, read-only and internal, so that it can.
  ir::SymbolId constants = ir::SymbolId::None;
  ir::SymbolId pointer_slots = ir::SymbolId::None;
  ir::SymbolId thread_area = ir::SymbolId::None;
  /// `void (ptr buffer, i32 value)`, which does a `longjmp`.
  ir::SymbolId thrower = ir::SymbolId::None;
  ir::SignatureId thrower_signature = ir::SignatureId::None;
  /// A function calls only these, which come before it, and itself.
  std::vector<FunctionPlan> functions;

 private:
  void choose_features(const TapeOptions& options);
  void choose_types_and_ops();
  void add_shape();
  void define_data();
  void define_thrower();
  ir::Parameter parameter_of(ir::Type type);

  std::string prefix_;
};

}  // namespace lab::fuzz
