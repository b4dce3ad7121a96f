// A function after selection: one instruction for each `NativeTarget` call, over virtual values.
// It is still in SSA form, and shares its blocks and edges with the `opt::Function` it came from.
//
// Instruction N reads its sources at point 2N and writes its result at point 2N + 1. Moves that the
// allocator adds go before an instruction, or on an edge.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "kit/codegen/inline_assembly.h"
#include "kit/opt/analysis/loops.h"
#include "kit/opt/function.h"

namespace kit::codegen {

enum class Value : uint32_t { None };

using Point = uint32_t;

constexpr Point read_point(uint32_t instruction) {
  return 2 * instruction;
}
constexpr Point write_point(uint32_t instruction) {
  return 2 * instruction + 1;
}
constexpr uint32_t instruction_at(Point point) {
  return point / 2;
}

/// A stretch of a pool.
struct Slice {
  uint32_t first = 0;
  uint32_t count = 0;

  uint32_t end() const { return first + count; }
  template <typename Pool>
  auto of(Pool& pool) const {
    return std::span(pool.data() + first, count);
  }
};

struct ValueInfo {
  ir::Type type = ir::Type::Void;
  /// Where its definition would like to leave it.
  Register hint = Register::None;
  /// The leaf that it equals, if any. Such a value is made again, never spilled.
  opt::NodeId leaf = opt::NodeId::None;
};

/// Which part of an operand a value fills.
enum class Field : uint8_t { Whole, Base, Index };

struct Use {
  Value value = Value::None;
  /// Counts from the instruction's first operand.
  uint32_t operand = 0;
  Field field = Field::Whole;
  /// If not, the operand may become the value's spill slot.
  bool needs_register = true;
  Register hint = Register::None;
};

enum class MachineKind : uint8_t {
  /// Does nothing. The block's phis, and in the entry block the parameters, are defined here.
  BlockStart,
  /// `NativeTarget::move` of the one operand.
  Move,
  /// What `node` says, with these operands in place of its own.
  Node,
};

struct MachineInstruction {
  MachineKind kind = MachineKind::Node;
  /// For a comparison, in the first two operands.
  ir::Condition condition = ir::Condition::Eq;
  bool tests_bits = false;
  bool result_needs_register = true;
  /// It may go if nothing uses its result.
  bool removable = false;
  opt::NodeId node = opt::NodeId::None;
  opt::BlockId block = opt::BlockId::None;
  Value result = Value::None;
  /// A source whose register the result would like to take over.
  Value tied = Value::None;
  Slice operands;
  Slice uses;
  /// No value that outlives the instruction may be in these.
  RegisterSet clobbers;
};

/// A value, or else a leaf.
struct PhiInput {
  Value value = Value::None;
  opt::NodeId leaf = opt::NodeId::None;
};

struct Phi {
  Value result = Value::None;
  /// One for each predecessor; none for a parameter.
  Slice inputs;
};

struct Edge {
  opt::BlockId from = opt::BlockId::None;
  opt::BlockId to = opt::BlockId::None;
  /// The position of `from` among the predecessors of `to`.
  uint32_t input = 0;
};

struct MachineBlock {
  Slice instructions;
  Slice phis;
  /// In the order of the successors.
  Slice edges;
  /// An estimate of how often it runs for each call.
  float frequency = 0;
  /// Its points before this one come before the prologue.
  Point framed_from = 0;

  Point start() const { return read_point(instructions.first); }
  Point end() const { return read_point(instructions.end()); }
};

struct MachineFunction {
  const opt::Function* source = nullptr;
  const opt::Loops* loops = nullptr;
  IdVector<opt::BlockId, MachineBlock> blocks;
  /// A node's value has the node's number. Those after hold leaves.
  IdVector<Value, ValueInfo> values;
  /// In layout order.
  std::vector<MachineInstruction> instructions;
  std::vector<Source> operands;
  std::vector<Use> uses;
  std::vector<Phi> phis;
  std::vector<PhiInput> phi_inputs;
  std::vector<Edge> edges;
  /// In the order of their instructions.
  std::vector<InlineAssembly> assembly_blocks;
  /// For each parameter, its value or `None`.
  std::vector<Value> parameters;
  /// The instructions that a prologue goes before; empty if there is just one, at the entry.
  std::vector<uint32_t> prologues;

  opt::BlockId block_at(Point point) const { return instructions[instruction_at(point)].block; }
  bool is_frameless_at(Point point) const { return point < blocks[block_at(point)].framed_from; }
  float frequency_at(Point point) const { return blocks[block_at(point)].frequency; }
  float frequency_of(const Edge& edge) const {
    const float from = blocks[edge.from].frequency;
    return from < blocks[edge.to].frequency ? from : blocks[edge.to].frequency;
  }
  const PhiInput& input_of(const Phi& phi, const Edge& edge) const {
    return phi_inputs[phi.inputs.first + edge.input];
  }
};

/// Fills in `blocks` with frequencies and edges, and leaves their instructions empty.
void describe_flow(MachineFunction& function);

}  // namespace kit::codegen
