#include "lab/differential/reference/routine.h"

#include <algorithm>

#include "lab/differential/reference/ops/meanings.h"

namespace lab::reference {

namespace {

ir::Type main_type(const ir::Instruction& instruction) {
  const std::span<const ir::Slot> slots = ir::info(instruction.op).format.slots();
  for (size_t index = 0; index < slots.size(); ++index) {
    if (slots[index].type == ir::SlotType::Main) {
      return instruction.operands[index].type();
    }
  }
  return ir::Type::Void;
}

}  // namespace

Routine::Routine(const ir::Function& function)
    : function_(function),
      labels_(function.label_count + 1, nullptr),
      scope_beginnings_(function.scope_count + 1, nullptr),
      scope_ends_(function.scope_count + 1, nullptr),
      lives_in_memory_(function.locals.limit()) {
  for (const ir::LocalId id : function.locals.ids()) {
    const ir::Local& local = function.locals[id];
    if (local.address_taken || local.type >= ir::Type::VaList) {
      lives_in_memory_[kit::to_index(id)] = 1;
      memory_locals_.push_back(id);
    }
  }
  steps_.reserve(function.instructions.size());
  for (const ir::Instruction& instruction : function.instructions) {
    add_step(instruction);
  }
}

void Routine::add_step(const ir::Instruction& instruction) {
  Step& step = steps_.emplace_back(Step{instruction,
                                        meaning_of(instruction),
                                        main_type(instruction),
                                        list_last_uses(instruction),
                                        {}});
  switch (step.op) {
    case ir::Op::Label:
      labels_[step.operands[0].label_id()] = &step;
      break;
    case ir::Op::ScopeBegin:
      scope_beginnings_[step.operands[0].scope_id()] = &step;
      break;
    case ir::Op::ScopeEnd:
      scope_ends_[step.operands[0].scope_id()] = &step;
      break;
    case ir::Op::Switch:
      step.cases = list_cases(step);
      break;
    default:
      break;
  }
}

std::span<const ir::LocalId> Routine::list_last_uses(const ir::Instruction& instruction) {
  scratch_.clear();
  for (const ir::Operand operand : instruction.operands) {
    if (operand.is_last_use()) {
      scratch_.push_back(operand.local_id());
    }
    if (operand.is_last_use_of_index()) {
      scratch_.push_back(operand.index());
    }
  }
  // A result is assigned after the sources have lost their values.
  for (const ir::Operand result :
       instruction.operands.first(ir::info(instruction.op).format.result_count)) {
    std::erase(scratch_, result.local_id());
  }
  return arena_.copy(std::span<const ir::LocalId>(scratch_));
}

std::span<const SwitchCase> Routine::list_cases(const ir::Instruction& instruction) {
  std::vector<SwitchCase> cases;
  for (size_t index = 2; index < instruction.operands.size(); index += 2) {
    const ir::Operand value = instruction.operands[index];
    cases.push_back(
        {wrap(value.value(), value.type()), instruction.operands[index + 1].label_id()});
  }
  std::sort(cases.begin(), cases.end(),
            [](const SwitchCase& a, const SwitchCase& b) { return a.value < b.value; });
  return arena_.copy(std::span<const SwitchCase>(cases));
}

}  // namespace lab::reference
