// Emits an allocated function through the `NativeTarget`.
#pragma once

#include <vector>

#include "kit/codegen/calls.h"
#include "kit/codegen/optimizing/transfers.h"

namespace kit::codegen {

class FunctionWriter {
 public:
  FunctionWriter(const MachineFunction& machine, const Frame& frame, Transfers& transfers,
                 Leaves& leaves, Emitter& emitter, NativeTarget& target, CallSequences& calls);

  /// `parameters` holds the slots of those not of a register type, and nothing for the others.
  void write(std::vector<Source> parameters);

 private:
  // function_writer.cpp: blocks and edges.
  void plan_blocks();
  void postpone_frameless_blocks();
  bool starts_frameless(opt::BlockId block) const {
    return machine_.blocks[block].framed_from != 0;
  }
  bool ends_frameless(opt::BlockId block) const {
    return machine_.blocks[block].framed_from == machine_.blocks[block].end();
  }
  void open_frame();
  void leave_framed_code();
  void write_detours(bool are_frameless);
  bool only_ends(opt::BlockId block, opt::Op terminator) const;
  const Edge* only_entry(opt::BlockId block) const;
  bool starts_hot_loop(opt::BlockId block) const;
  void write_block(opt::BlockId block);
  void write_moves(std::span<const Move> moves);
  /// Whether an edge's moves have no room in either of its blocks.
  bool needs_own_code(const Edge& edge) const;
  Label label_of(const Edge& edge);
  void follow(const Edge& edge);
  void write_branch(const MachineInstruction& instruction);
  void write_jump_table(const MachineInstruction& instruction);

  // function_writer_instructions.cpp
  void resolve_operands(uint32_t index);
  Comparison comparison_of(const MachineInstruction& instruction) const;
  void write_instruction(uint32_t index);
  void write_value_op(const MachineInstruction& instruction, const opt::Node& node,
                      Register result);
  void write_call(const opt::Node& node, Source result);
  void write_atomic(const opt::Node& node, Register result);
  void write_extended_float(const opt::Node& node, const Source& result);

  const MachineFunction& machine_;
  const opt::Function& function_;
  const Frame& frame_;
  /// What the target is told of the code before the prologue.
  Frame no_frame_;
  Transfers& transfers_;
  Leaves& leaves_;
  Emitter& emitter_;
  NativeTarget& target_;
  CallSequences& calls_;

  IdVector<opt::BlockId, Label> labels_;
  /// Where a jump to each block really goes. A block that would only jump on is left out.
  IdVector<opt::BlockId, opt::BlockId> destinations_;
  IdVector<opt::BlockId, const Edge*> entries_;
  std::vector<opt::BlockId> layout_;
  opt::BlockId next_block_ = opt::BlockId::None;
  size_t next_assembly_block_ = 0;
  /// Edges whose moves follow the last block.
  std::vector<std::pair<Label, const Edge*>> detours_;
  /// The present instruction's, with their registers filled in.
  std::vector<Source> operands_;
};

}  // namespace kit::codegen
