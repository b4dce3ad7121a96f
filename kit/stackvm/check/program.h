// A linked and verified program: all that the engines need, and may take on trust.
#pragma once

#include <array>
#include <cstdint>
#include <map>
#include <span>
#include <string>
#include <vector>

#include "kit/stackvm/check/types.h"
#include "kit/stackvm/format/loader.h"
#include "kit/stackvm/object.h"
#include "kit/support/id.h"

namespace kit::stackvm {

/// A stack of types, as its top entry. Stacks share what lies below; `None` is the empty one.
enum class StackId : uint32_t { None };
struct StackEntry {
  TypeId type = TypeId::None;
  StackId below = StackId::None;
  uint32_t depth = 0;
};

/// The innermost `pushtry` that is in force.
enum class TryId : uint32_t { None };
struct Try {
  uint32_t handler_block = 0;
  /// The depth of the stack at the `pushtry`. Nothing inside may pop below it.
  uint32_t floor = 0;
  TryId outer = TryId::None;
  uint32_t depth = 0;
};

/// An instruction, with what the verifier has found out about it.
struct Step {
  Instruction instruction;
  uint32_t offset = 0;
  bool starts_block = false;
  /// The rest means nothing if no path leads here.
  bool is_reached = false;
  /// The value stack before it, and what it leaves of that.
  StackId stack = StackId::None;
  StackId kept = StackId::None;
  StackId type_stack = StackId::None;
  TryId enclosing_try = TryId::None;
  /// The last thing that it pushes.
  TypeId result = TypeId::None;
  /// The slot, global, class, function or type parameter that it names. For `callv` the
  /// receiver's class, and for a string or a dynamic type the object's place in `constants`.
  uint32_t subject = 0;
  /// Where its pointer map is in `Function::pointer_slots`.
  uint32_t first_pointer = 0;
  uint32_t pointer_count = 0;

  Operation operation() const { return info(instruction.opcode).operation; }
  /// Whether the collector may run during it.
  bool is_safe_point() const {
    const Operation what = operation();
    return what == Operation::Allocate || what == Operation::Call || what == Operation::CallVirtual;
  }
};

/// A package, with the program's numbers for what it names.
struct Unit {
  const Package* package = nullptr;
  /// For each kind of definition.
  std::array<std::vector<uint32_t>, definition_kind_count> own;
  /// For each import and each of its names.
  std::vector<std::vector<Symbol>> foreign;
  /// Places in `Program::constants`.
  std::vector<uint32_t> strings;

  /// Throws a `Failure` if there is no such definition.
  uint32_t resolve(Reference reference, DefinitionKind kind) const;
};

/// The slots of its frame are the parameters, then the locals, then the stack.
struct Function {
  /// With its package's.
  std::string name;
  const Unit* unit = nullptr;
  const FunctionDefinition* definition = nullptr;
  TypeList type_parameters;
  uint32_t parameter_count = 0;
  /// Of the parameters and locals. `None` for a local that is never given one.
  TypeList variables;
  TypeId result = TypeId::None;
  bool is_native = false;
  bool is_method = false;

  // The verifier fills in the rest.
  std::vector<Step> steps;
  /// For each byte of code, and for each block.
  std::vector<uint32_t> step_of_offset;
  std::vector<uint32_t> step_of_block;
  IdVector<StackId, StackEntry> stacks;
  IdVector<TryId, Try> tries;
  /// For each variable: the value that a local starts with, and whether it may be uninitialized.
  std::vector<Word> initial_values;
  std::vector<uint8_t> is_checked;
  std::vector<uint16_t> pointer_slots;
  /// What an activation takes of `RunOptions::stack_slots`: nothing if it calls no bytecode.
  uint32_t stack_cost = 0;

  std::span<const TypeId> parameters() const { return {variables.data(), parameter_count}; }
  /// The slots with references that are needed after a safe point, without a call's arguments.
  std::span<const uint16_t> pointer_map(const Step& step) const {
    return std::span(pointer_slots).subspan(step.first_pointer, step.pointer_count);
  }
};

struct Global {
  std::string name;
  TypeId type = TypeId::None;
};

struct Program {
  /// Links and verifies all the loader's packages, which outlive the program. Throws a `Failure`
  /// that names the definition at fault and, in a function, the offset.
  explicit Program(const Loader& loader);
  Program(const Program&) = delete;
  Program& operator=(const Program&) = delete;

  /// `main` of the last package. Throws a `Failure` if there is none that can be started.
  const Function& entry() const;
  /// What a global, field or local of the type starts with.
  Word initial_value(TypeId type) const {
    return types.needs_initializing(type) ? uninitialized_value : 0;
  }
  /// The place in `constants` of the one instance that the machine throws.
  static uint32_t exception_constant(StandardClass which) { return static_cast<uint32_t>(which); }
  /// The place in `constants` of the `Type` that describes this one, which is made on demand.
  uint32_t description_constant(TypeId type);

  Types types;
  std::vector<Unit> units;
  std::vector<Global> globals;
  std::vector<Function> functions;
  /// Objects that hold no pointers and never move or change.
  std::vector<Word> constants;

 private:
  std::map<TypeId, uint32_t> descriptions_;
};

/// The stack's types and, at a safe point, the pointer map, as `kit vm dis --types` shows them.
std::string describe_step(const Program& program, const Function& function, size_t offset);

}  // namespace kit::stackvm
