#include "kit/codegen/optimizing/frameless.h"

#include <algorithm>

namespace kit::codegen {

using opt::BlockId;

namespace {

bool is_in_frame(const Source& operand) {
  return (operand.kind == SourceKind::Memory || operand.kind == SourceKind::AddressOf) &&
         operand.address.base_kind == AddressBase::Frame;
}

bool enters_through_frame(const MachineFunction& function, const Frame& frame) {
  const auto is_slot = [](opt::SlotId slot) { return slot != opt::SlotId::None; };
  return frame.variadic || frame.layout->result.by_reference ||
         std::ranges::any_of(function.source->parameter_slots, is_slot);
}

bool is_fed_a_slot(const MachineFunction& function, const MachineBlock& block) {
  for (const Phi& phi : block.phis.of(function.phis)) {
    for (const PhiInput input : phi.inputs.of(function.phi_inputs)) {
      if (function.source->nodes[input.leaf].op == opt::Op::SlotAddress) {
        return true;
      }
    }
  }
  return false;
}

bool needs_frame(const MachineFunction& function, const MachineInstruction& instruction,
                 const Frame& frame) {
  if (std::ranges::any_of(instruction.operands.of(function.operands), is_in_frame)) {
    return true;
  }
  if (instruction.kind != MachineKind::Node) {
    return false;
  }
  const opt::Op op = function.source->nodes[instruction.node].op;
  return opt::behaviour(op) == opt::Behaviour::effect || op == opt::Op::ThreadLocalAddress ||
         (op == opt::Op::TailCall && frame.outgoing_size != 0);
}

bool plan_block(MachineFunction& function, BlockId id, const Frame& frame) {
  const opt::Block& source = function.source->blocks[id];
  const auto frameless_count =
      static_cast<size_t>(std::ranges::count_if(source.predecessors, [&](BlockId predecessor) {
        return function.source->blocks[predecessor].is_frameless;
      }));
  if (!source.is_frameless && frameless_count == 0) {
    // Its unwind rules come from a prologue earlier in the layout.
    return !function.prologues.empty();
  }
  MachineBlock& block = function.blocks[id];
  if (frameless_count != source.predecessors.size() || is_fed_a_slot(function, block)) {
    return false;
  }
  if (!source.is_frameless) {
    function.prologues.push_back(block.instructions.first + 1);
    block.framed_from = read_point(function.prologues.back());
    return true;
  }
  block.framed_from = block.end();
  return std::ranges::none_of(
      block.instructions.of(function.instructions),
      [&](const MachineInstruction& each) { return needs_frame(function, each, frame); });
}

}  // namespace

bool plan_frameless_blocks(MachineFunction& function, const Frame& frame) {
  const opt::Function& source = *function.source;
  function.prologues.clear();
  if (!source.blocks[source.entry()].is_frameless || enters_through_frame(function, frame)) {
    return false;
  }
  const auto plan = [&](BlockId block) { return plan_block(function, block, frame); };
  if (!std::ranges::all_of(source.order, plan) || function.prologues.empty()) {
    clear_frameless_blocks(function);
    return false;
  }
  return true;
}

bool fits_frameless_blocks(const MachineFunction& function, const Allocation& allocation) {
  for (const Value value : function.values.ids()) {
    for (const Residence& residence : allocation.residences[value]) {
      if (residence.reg == Register::None && function.is_frameless_at(residence.from) &&
          function.values[value].leaf == opt::NodeId::None) {
        return false;
      }
    }
  }
  return true;
}

void clear_frameless_blocks(MachineFunction& function) {
  function.prologues.clear();
  for (const BlockId block : function.source->order) {
    function.blocks[block].framed_from = 0;
  }
}

}  // namespace kit::codegen
