// A function on its way from SSA form to bytecode, and the stages that take it there.
#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "kit/interp/engine/bytecode.h"
#include "kit/support/source_location.h"

namespace kit::opt {
struct Function;
}

namespace kit::interp {

class UnitLowering;
struct Function;

struct Operand {
  enum class Kind : uint8_t {
    None,
    /// The value `id`, which is assigned once, or by the copies of a phi.
    Virtual,
    /// The word at offset `value` of the frame.
    Register,
    /// The word at offset `value` of the next frame.
    Outgoing,
    Immediate,
    /// Immediates that register allocation fills in.
    FrameSize,
    Extent,
    /// Immediates that linking or encoding fills in: the value of symbol `id` plus `value`, the
    /// bytecode of symbol `id`, and the address of block `id`.
    Symbol,
    Code,
    Token,
    /// A jump to label `id`.
    Label,
  };
  /// Of the low half of a register, for operands that have such forms.
  enum class Extension : uint8_t { None, Sign, Zero };

  Kind kind = Kind::None;
  Extension extension = Extension::None;
  /// Nothing else reads the value, and it is defined in the same block.
  bool is_only_use = false;
  uint32_t id = 0;
  int64_t value = 0;

  static Operand immediate(int64_t number) { return {.kind = Kind::Immediate, .value = number}; }
  static Operand pointer(const void* address) {
    return immediate(reinterpret_cast<int64_t>(address));
  }
  static Operand at(int64_t offset) { return {.kind = Kind::Register, .value = offset}; }
  static Operand virtual_register(uint32_t number) { return {.kind = Kind::Virtual, .id = number}; }

  bool is_virtual() const { return kind == Kind::Virtual; }
  bool is_register() const { return kind == Kind::Register; }
};

inline constexpr int64_t word_size = sizeof(uint64_t);

constexpr int64_t parameter_offset(size_t index) {
  return sizeof(Frame) + index * word_size;
}

struct Instruction {
  Operation operation = Operation::Exit;
  /// The operation to use with the first two operands exchanged; `Exit` if there is none.
  Operation mirrored = Operation::Exit;
  /// `None` if the operation gives none, or if it is not wanted.
  Operand result;
  std::array<Operand, most_operands> operands{};
  SourceLocation location;
};

struct Copy {
  Operand to;
  Operand from;
};

struct Edge {
  uint32_t target = 0;
  /// All are read before any is written.
  std::vector<Copy> copies;
};

struct Block {
  /// The last is the terminator, which does not name its targets yet.
  std::vector<Instruction> instructions;
  /// In the order of the SSA block's successors.
  std::vector<Edge> edges;
  /// For a `JumpTable`, the edge of each index. Any other index takes edge 0.
  std::span<const uint32_t> table;
  uint32_t loop_depth = 0;
};

struct Code {
  /// The entry is first.
  std::vector<Block> blocks;
  std::vector<uint32_t> addressed_blocks;
  /// Values count from 1.
  uint32_t virtual_limit = 0;
  /// From their registers to their values.
  std::vector<Copy> parameters;
  /// Before register allocation, this does not count the registers.
  int64_t frame_size = 0;
  /// How much of the next frame is written. Until a call, its header serves as scratch registers.
  int64_t outgoing_size = sizeof(Frame);

  int64_t extent() const { return frame_size + outgoing_size; }
};

/// An instruction whose operands have their forms.
struct PlacedStep {
  Step step;
  Instruction instruction;
  /// For a `JumpTable`, an index into `Listing::tables`.
  uint32_t table = 0;
};

/// The steps of a function in their final order.
struct Listing {
  std::vector<PlacedStep> steps;
  /// The step that each label is at. The first labels are the blocks.
  std::vector<uint32_t> labels;
  /// Lists of labels.
  std::vector<std::vector<uint32_t>> tables;
};

/// Chooses operations, folding address arithmetic into them. What was folded is left for `tidy`.
Code select_instructions(const opt::Function& function, UnitLowering& lowering);
/// Removes dead instructions, and rearranges others so that fewer copies will be needed.
void tidy(Code& code);
/// Gives each value a register, the same one as its phi where it can, and settles the frame.
void allocate_registers(Code& code);
/// Orders the code, makes the copies on edges, and chooses the forms of operands.
Listing lay_out(Code& code);
/// Fuses steps and writes the bytecode. Returns the addresses of the addressed blocks.
std::vector<const std::byte*> encode(const Listing& listing, const Code& code,
                                     UnitLowering& lowering, Function& function);

}  // namespace kit::interp
