// Locals that need more alignment than the stack has.
//
// Such a local lives at an aligned address inside a larger one, its "room". The local itself serves
// only where it is used whole, as a value: it is copied in before such a use, and out after such
// a result. So no consumer has to realign its frame.
#include <algorithm>

#include "kit/cg/legalize/legalizer.h"
#include "kit/ir/debug_info.h"

namespace kit::cg {

using ir::LocalId;
using ir::Op;
using ir::Operand;
using ir::OperandKind;
using ir::Type;

void Legalizer::note_local(LocalId id, const ir::LocalDescriptor& local) {
  const bool may_ask_for_more =
      local.alignment > largest_stack_alignment || ir::is_aggregate(local.type);
  if (!may_ask_for_more || local.never_addressed) {
    return;
  }
  const uint32_t alignment = std::max(local.alignment, module_.alignment_of(local.type));
  if (alignment > largest_stack_alignment) {
    over_aligned_.push_back({id, local.type, alignment});
  }
}

Legalizer::OverAligned* Legalizer::find_over_aligned(Operand operand) {
  if (!operand.is_local() && operand.kind() != OperandKind::Storage) {
    return nullptr;
  }
  const auto found =
      std::ranges::lower_bound(over_aligned_, operand.local_id(), {}, &OverAligned::local);
  return found != over_aligned_.end() && found->local == operand.local_id() ? &*found : nullptr;
}

/// The address of the local's bytes, in a temporary.
Operand Legalizer::aligned_address(OverAligned& local) {
  if (local.room == LocalId::None) {
    const ir::Aggregate shape{.size = module_.size_of(local.type) + local.alignment};
    local.room = next_.add_local({.type = module_.intern_aggregate(shape)});
  }
  const Operand start = builder_.address_of(Operand::storage(local.room));
  const Operand bits = builder_.convert(Op::Bitcast, module_.size_type(), start);
  const Operand padding =
      with_constant(Op::And, builder_.unary(Op::Neg, bits), local.alignment - 1);
  return Operand::indirect(
      builder_.address_of(Operand::storage(local.room).with_index(padding, 0)));
}

/// Tells a debugger where the function's variables have gone.
void Legalizer::describe_rooms() {
  ir::DebugInfo& info = *module_.debug_info();
  const auto function = info.functions.find(symbol_);
  if (function == info.functions.end()) {
    return;
  }
  for (const ir::VariableId id : function->second.locals) {
    ir::SourceVariable& variable = info.variables[id];
    if (const OverAligned* local = find_over_aligned(Operand::storage(variable.local))) {
      variable.room = local->room;
      variable.room_alignment = local->alignment;
    }
  }
}

void Legalizer::move_to_room(OverAligned& local) {
  const Operand value = Operand::local(local.type, local.local);
  builder_.store(aligned_address(local), value);
}

void Legalizer::expand_over_aligned(const Instruction& instruction) {
  is_realigning_ = true;
  std::vector<Operand> operands(instruction.operands.begin(), instruction.operands.end());
  const size_t result_count = info(instruction.op).format.result_count;
  // An assembly block may write any local that it names.
  const size_t written_count = instruction.op == Op::Asm ? operands.size() : result_count;
  for (size_t position = result_count; position < operands.size(); ++position) {
    Operand& operand = operands[position];
    if (operand.is_address() && operand.has_index()) {
      fetch_from_room(Operand::local(module_.size_type(), operand.index()));
    }
    if (operand.kind() == OperandKind::Indirect) {
      fetch_from_room(Operand::local(Type::Ptr, operand.local_id()));
    } else if (operand.is_local()) {
      fetch_from_room(operand);
    } else if (OverAligned* local = find_over_aligned(operand)) {
      const Operand address = aligned_address(*local).with_displacement(operand.displacement());
      operand = operand.has_index()
                    ? address.with_index(Operand::local(module_.size_type(), operand.index()),
                                         operand.scale_log2())
                    : address;
    }
  }
  builder_.emit(instruction, operands);
  for (const Operand result : std::span(operands).first(written_count)) {
    if (OverAligned* local = result.is_local() ? find_over_aligned(result) : nullptr) {
      move_to_room(*local);
    }
  }
  is_realigning_ = false;
}

void Legalizer::fetch_from_room(Operand value) {
  OverAligned* local = find_over_aligned(value);
  if (local == nullptr) {
    return;
  }
  const Operand address = aligned_address(*local);
  if (ir::is_aggregate(value.type())) {
    builder_.copy_bytes(Operand::storage(value.local_id()), address, module_.size_of(value.type()));
  } else {
    builder_.emit({.op = Op::Load}, {value, address});
  }
}

/// Returns whether it has dealt with the instruction.
bool Legalizer::realign(const Instruction& instruction) {
  if (is_realigning_) {
    return false;
  }
  // A replay numbers its own locals first, so parameters move only once instructions begin.
  is_realigning_ = true;
  for (size_t index = 0; index < parameters_to_move_; ++index) {
    move_to_room(over_aligned_[index]);
  }
  parameters_to_move_ = 0;
  is_realigning_ = false;

  const auto names_one = [&](Operand operand) {
    const bool has_index = operand.is_address() && operand.has_index();
    const bool has_local = operand.is_local() || operand.kind() == OperandKind::Storage ||
                           operand.kind() == OperandKind::Indirect;
    return (has_local && find_over_aligned(Operand::storage(operand.local_id())) != nullptr) ||
           (has_index && find_over_aligned(Operand::storage(operand.index())) != nullptr);
  };
  if (std::ranges::none_of(instruction.operands, names_one) ||
      expansion_for(instruction) == &Legalizer::drop) {
    return false;
  }
  expand(&Legalizer::expand_over_aligned, instruction);
  return true;
}

}  // namespace kit::cg
