// From machine instructions to `NativeTarget` calls.
#include "kit/codegen/optimizing/function_writer.h"

namespace kit::codegen {

using opt::Op;

void FunctionWriter::resolve_operands(uint32_t index) {
  const MachineInstruction& instruction = machine_.instructions[index];
  const std::span<const Source> operands = instruction.operands.of(machine_.operands);
  operands_.assign(operands.begin(), operands.end());
  for (const Use& use : instruction.uses.of(machine_.uses)) {
    Source& operand = operands_[use.operand];
    const Source location = transfers_.location(use.value, read_point(index));
    if (use.field == Field::Whole) {
      operand = location.as(operand.type);
    } else {
      (use.field == Field::Base ? operand.address.base : operand.address.index) = location.reg;
    }
  }
}

Comparison FunctionWriter::comparison_of(const MachineInstruction& instruction) const {
  return {instruction.condition, instruction.tests_bits, operands_[0], operands_[1]};
}

void FunctionWriter::write_instruction(uint32_t index) {
  const MachineInstruction& instruction = machine_.instructions[index];
  resolve_operands(index);
  const Source result = instruction.result == Value::None
                            ? Source()
                            : transfers_.location(instruction.result, write_point(index));
  if (instruction.kind != MachineKind::Node) {
    // A leaf that has no register yet is made where it gets one.
    if (result.is_register()) {
      target_.move(result.reg, operands_[0]);
    }
    return;
  }
  const opt::Node& node = function_.nodes[instruction.node];
  emitter_.locate(node.location);
  switch (node.op) {
    case Op::Load:
      target_.load(result.reg, node.type, operands_[0], node.flags.has(ir::Flag::Signed));
      break;
    case Op::Store:
      target_.store(operands_[0].address, operands_[1]);
      break;
    case Op::CopyBytes:
      target_.copy_bytes(operands_[0].address, operands_[1].address,
                         static_cast<uint32_t>(node.immediate));
      break;
    case Op::SetBytes:
      target_.set_bytes(operands_[0].address, static_cast<uint8_t>(node.reference),
                        static_cast<uint32_t>(node.immediate));
      break;
    case Op::ThreadLocalAddress:
      target_.thread_local_address(result.reg, emitter_.objects().symbol(node.symbol()),
                                   static_cast<int32_t>(node.immediate),
                                   emitter_.objects().tls_model(node.symbol()));
      break;
    case Op::ExtendedFloat:
      write_extended_float(node, result);
      break;
    case Op::Alloca:
      target_.allocate_stack(result.reg, operands_[0].reg, static_cast<uint32_t>(node.immediate));
      break;
    case Op::StackSave:
      target_.save_stack(result.reg);
      break;
    case Op::ReturnAddress:
      target_.load(result.reg, ir::Type::I64, emitter_.objects().backend().return_address(), false);
      break;
    case Op::StackRestore:
      target_.restore_stack(operands_[0].reg);
      break;
    case Op::VaStart:
      target_.start_variadic_arguments(operands_[0].reg);
      break;
    case Op::AtomicLoad:
    case Op::AtomicStore:
    case Op::AtomicRmw:
    case Op::AtomicCas:
    case Op::Fence:
      write_atomic(node, result.reg);
      break;
    case Op::Prefetch:
      target_.prefetch(operands_[0].reg);
      break;
    case Op::Call:
    case Op::TailCall:
    case Op::Return:
      write_call(node, result);
      break;
    case Op::Assembly:
      machine_.assembly_blocks[next_assembly_block_++].emit(emitter_, calls_.moves(), operands_);
      break;
    case Op::Intrinsic:
      emitter_.objects().backend().write_intrinsic(emitter_, node.reference, node.immediate, result,
                                                   operands_);
      break;
    case Op::Jump:
      follow(machine_.edges[machine_.blocks[instruction.block].edges.first]);
      break;
    case Op::Branch:
      write_branch(instruction);
      break;
    case Op::JumpTable:
      write_jump_table(instruction);
      break;
    case Op::IndirectBranch:
      target_.jump_to(operands_[0].reg);
      break;
    case Op::Trap:
      target_.trap();
      break;
    default:
      write_value_op(instruction, node, result.reg);
  }
}

void FunctionWriter::write_value_op(const MachineInstruction& instruction, const opt::Node& node,
                                    Register result) {
  if (node.op == Op::Cmp) {
    target_.compare(result, comparison_of(instruction));
  } else if (node.op == Op::Select) {
    target_.select(result, node.type, comparison_of(instruction), operands_[2].reg,
                   operands_[3].reg);
  } else if (operands_.size() == 1) {
    target_.unary(opt::to_ir(node.op), result, node.type, operands_[0]);
  } else {
    target_.binary(opt::to_ir(node.op), result, operands_[0].reg, operands_[1]);
  }
}

void FunctionWriter::write_call(const opt::Node& node, Source result) {
  if (node.op == Op::Return) {
    calls_.return_value(operands_.empty() ? Source() : operands_[0]);
    return;
  }
  const size_t count = emitter_.objects().module().signature(node.signature()).parameters.size();
  const std::span<const Source> arguments(operands_.data() + 1, count);
  if (node.op == Op::TailCall) {
    calls_.tail_call(node.signature(), operands_[0], arguments);
    return;
  }
  if (operands_.size() > count + 1) {
    result = operands_.back();
  }
  calls_.call(node.signature(), operands_[0], arguments, result);
}

void FunctionWriter::write_atomic(const opt::Node& node, Register result) {
  const auto order = static_cast<ir::MemoryOrder>(node.reference);
  if (node.op == Op::Fence) {
    target_.fence(order);
    return;
  }
  const Atomic access{node.operand_type, order, operands_[0].reg};
  if (node.op == Op::AtomicLoad) {
    target_.atomic_load(result, access);
  } else if (node.op == Op::AtomicStore) {
    target_.atomic_store(access, operands_[1].reg);
  } else if (node.op == Op::AtomicRmw) {
    target_.atomic_update(static_cast<ir::AtomicOp>(node.variant), result, access,
                          operands_[1].reg);
  } else {
    target_.atomic_compare_and_swap(result, access, operands_[1].reg, operands_[2].reg);
  }
}

void FunctionWriter::write_extended_float(const opt::Node& node, const Source& result) {
  const bool is_in_memory = node.type == ir::Type::Void;
  target_.extended_float(static_cast<ir::Op>(node.reference), node.condition(),
                         is_in_memory ? operands_[0] : result,
                         std::span(operands_).subspan(is_in_memory ? 1 : 0));
}

}  // namespace kit::codegen
