#include "lab/differential/reference/routine.h"

#include <algorithm>
#include <bit>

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

bool has_memory_locals(const Step& step) {
  return std::any_of(step.operands.begin(), step.operands.end(), [](const Operand& operand) {
    return operand.holds_memory_local() || operand.has_memory_index();
  });
}

uint32_t promised_alignment(const Step& step) {
  if (step.flags.has(ir::Flag::Unaligned)) {
    return 1;
  }
  const bool is_scalar_access = step.type != ir::Type::Void && !ir::is_aggregate(step.type) &&
                                !ir::info(step.op).format.attributes.has(ir::Attribute::BitField);
  const uint32_t natural = is_scalar_access ? std::bit_ceil(ir::bit_width(step.type) / 8) : 1;
  return step.alignment != 0 ? step.alignment : natural;
}

}  // namespace

Routine::Routine(const ir::Function& function)
    : function_(function),
      labels_(function.label_count + 1, nullptr),
      scope_beginnings_(function.scope_count + 1, nullptr),
      scope_ends_(function.scope_count + 1, nullptr),
      locals_(function.locals.limit() - 1) {
  for (const ir::LocalId id : function.locals.ids()) {
    const ir::Local& local = function.locals[id];
    *cell_of(id) = {{}, {}, &local, local.address_taken || local.type >= ir::Type::VaList};
    if (cell_of(id)->is_in_memory) {
      memory_locals_.push_back(cell_of(id));
    }
  }
  steps_.reserve(function.instructions.size());
  for (const ir::Instruction& instruction : function.instructions) {
    add_step(instruction);
  }
}

void Routine::add_step(const ir::Instruction& instruction) {
  operand_scratch_.clear();
  for (const ir::Operand operand : instruction.operands) {
    operand_scratch_.push_back(resolve(operand));
  }
  Step& step = steps_.emplace_back(Step{instruction});
  step.meaning = meaning_of(instruction);
  step.operands = arena_.copy(std::span<const Operand>(operand_scratch_));
  step.type = main_type(instruction);
  step.result_count = ir::info(step.op).format.result_count;
  step.has_memory_locals = has_memory_locals(step);
  step.is_simple = step.op != ir::Op::Call && step.op != ir::Op::Ret && !step.has_memory_locals;
  step.alignment_mask = promised_alignment(step) - 1;
  step.last_uses = list_last_uses(step);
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

Operand Routine::resolve(ir::Operand operand) {
  switch (operand.kind()) {
    case ir::OperandKind::Immediate:
      return {operand, arena_.make<Cell>(Value{wrap(operand.value(), operand.type())})};
    case ir::OperandKind::Local:
    case ir::OperandKind::Storage:
    case ir::OperandKind::Indirect:
      return {operand, cell_of(operand.local_id()),
              operand.has_index() ? cell_of(operand.index()) : nullptr};
    default:
      return {operand};
  }
}

std::span<Cell* const> Routine::list_last_uses(const Step& step) {
  cell_scratch_.clear();
  for (const Operand& operand : step.operands) {
    if (operand.is_last_use()) {
      cell_scratch_.push_back(operand.cell);
    }
    if (operand.is_last_use_of_index()) {
      cell_scratch_.push_back(operand.index_cell);
    }
  }
  // A result is assigned after the sources have lost their values.
  for (const Operand& result : step.results()) {
    std::erase(cell_scratch_, result.cell);
  }
  return arena_.copy(std::span<Cell* const>(cell_scratch_));
}

std::span<const SwitchCase> Routine::list_cases(const Step& step) {
  std::vector<SwitchCase> cases;
  for (size_t index = 2; index < step.operands.size(); index += 2) {
    cases.push_back({step.operands[index].cell->value.bits, step.operands[index + 1].label_id()});
  }
  std::sort(cases.begin(), cases.end(),
            [](const SwitchCase& a, const SwitchCase& b) { return a.value < b.value; });
  return arena_.copy(std::span<const SwitchCase>(cases));
}

}  // namespace lab::reference
