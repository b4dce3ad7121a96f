// GCC-style inline assembly, for both drivers.
//
// A block is planned from its constraints alone. Then, much as for a call, its inputs are moved to
// the planned registers; its text is filled in, assembled apart and spliced into the function; and
// its outputs are stored. A memory operand always goes through a register.
#pragma once

#include <span>
#include <string>
#include <vector>

#include "kit/codegen/emitter.h"
#include "kit/codegen/parallel_move.h"

namespace kit::codegen {

enum class OperandPlace : uint8_t { Register, Memory, Constant };

/// One of a CPU's own constraint letters. `r`, `m`, `o`, `i`, `n`, `s`, `g`, `X` and digits are
/// shared.
struct ConstraintLetter {
  char letter;
  OperandPlace place;
  /// For `Register`: the candidates.
  RegisterSet registers;
  /// For `Constant`: whether a number is one that the letter takes.
  bool (*accepts)(int64_t value) = nullptr;
};

/// An operand as the text sees it.
struct PlacedOperand {
  OperandPlace place = OperandPlace::Register;
  ir::Type type = ir::Type::Void;
  /// For `Memory`, it holds the address.
  Register reg = Register::None;
  /// For `Constant`: a number, or a symbol with its offset.
  std::string constant;
};

struct InlineSyntax {
  std::span<const ConstraintLetter> letters;
  /// Whether `{this|that}` chooses between dialects, of which the first is meant.
  bool has_dialects;
  /// For clobbers and register variables. `None` for a name that is no general or float register.
  Register (*find_register)(std::string_view name);
  /// The text for `%N`, or with a modifier for such as `%wN`. Empty if the modifier does not apply.
  std::string (*spell)(const PlacedOperand& operand, char modifier);
  obj::Object (*assemble)(std::string_view text, const abi::Target& target);
};

/// What a driver knows of an operand before registers are allocated.
struct AssemblyArgument {
  /// `Void` for the address of a memory operand.
  ir::Type type = ir::Type::Void;
  /// The number, or the address of a symbol, that it is known to be; else of kind `None`.
  Source constant;
};

class InlineAssembly {
 public:
  /// Takes slots from `frame`. Throws a `Failure` if the constraints cannot be met.
  InlineAssembly(ObjectBuilder& objects, Frame& frame, ir::AssemblyId block,
                 std::span<const AssemblyArgument> arguments, SourceLocation location);

  /// The caller-saved registers that the block overwrites. It preserves the others itself.
  RegisterSet clobbers() const { return used_.without(registers_.callee_saved); }
  /// Whether an operand is an output that is given in a register, and so needs a slot.
  bool is_register_output(size_t index) const;
  /// Each source is an input's value, a memory operand's address, or a register output's slot.
  void emit(Emitter& emitter, ParallelMove& moves, std::span<const Source> sources) const;

 private:
  /// What a constraint allows for one argument.
  struct Choices {
    RegisterSet registers;
    bool constant = false;
    bool memory = false;
    /// The output whose register this input shares.
    size_t tied = SIZE_MAX;
  };

  [[noreturn]] void refuse(std::string_view message) const;
  Choices read_constraint(size_t index, const AssemblyArgument& argument) const;
  void place_without_choice(size_t index, const AssemblyArgument& argument, Choices& choices);
  void choose_register(size_t index, RegisterSet candidates, RegisterSet clobbered);
  bool is_output(size_t index) const;
  std::string fill_in_text() const;
  std::string spell_reference(std::string_view& rest) const;

  ObjectBuilder& objects_;
  const RegisterFile& registers_;
  const Frame& frame_;
  const InlineSyntax* syntax_;
  ir::AssemblyBlock block_;
  SourceLocation location_;
  std::vector<PlacedOperand> operands_;
  RegisterSet used_;
  /// Where the callee-saved registers that it uses are kept meanwhile.
  std::vector<Move> saves_;
};

/// Assembles text that stands outside any function.
void add_file_scope_assembly(ObjectBuilder& objects, std::string_view text);

}  // namespace kit::codegen
