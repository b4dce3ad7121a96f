// The end of selection: drops the instructions that were folded away, and places hoisted leaves.
#include "kit/codegen/optimizing/selector.h"

namespace kit::codegen {

void Selector::sweep() {
  IdVector<Value, uint8_t> is_needed(machine_.values.limit(), 0);
  for (const PhiInput input : machine_.phi_inputs) {
    is_needed[input.value] = 1;
  }
  const auto stays = [&](const MachineInstruction& instruction) {
    return !instruction.removable || is_needed[instruction.result] != 0;
  };
  // Apart from phis, users come after what they use.
  std::vector<MachineInstruction> selected = std::move(machine_.instructions);
  for (auto instruction = selected.rbegin(); instruction != selected.rend(); ++instruction) {
    if (stays(*instruction)) {
      for (const Use& use : instruction->uses.of(machine_.uses)) {
        is_needed[use.value] = 1;
      }
    }
  }

  hoisted_.seal(function_.blocks.limit());
  std::vector<MachineInstruction>& kept = machine_.instructions;
  kept.clear();
  kept.reserve(selected.size());
  for (const MachineInstruction& instruction : selected) {
    Slice& range = machine_.blocks[instruction.block].instructions;
    if (instruction.kind == MachineKind::BlockStart) {
      range.first = static_cast<uint32_t>(kept.size());
    } else if (instruction.node == function_.blocks[instruction.block].last) {
      for (const Value leaf : hoisted_[instruction.block]) {
        if (is_needed[leaf] != 0) {
          kept.push_back(define_leaf(leaf, instruction.block));
        }
      }
    }
    if (stays(instruction)) {
      kept.push_back(instruction);
    }
    range.count = static_cast<uint32_t>(kept.size()) - range.first;
  }
}

}  // namespace kit::codegen
