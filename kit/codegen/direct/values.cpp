// Arithmetic, memory and atomics on the direct path.
#include <utility>

#include "kit/codegen/direct/direct_target.h"

namespace kit::codegen {

using ir::Op;
using ir::Type;

void DirectTarget::emit_value_op(const Instruction& instruction) {
  const Op op = instruction.op;
  const std::span<const Operand> operands = instruction.operands;
  const Type type = machine_type(operands[0].type());
  if (type == Type::F80 || operands[1].type() == Type::F80) {
    emit_extended_float(instruction);
  } else if (op == Op::Cmp) {
    const Comparison test = comparison(instruction.condition(), operands[1], operands[2]);
    produce(instruction, Register::None, {},
            [&](Register result) { target_->compare(result, test); });
  } else if (op == Op::Select) {
    const Comparison test =
        comparison(ir::Condition::Ne, operands[1], Operand::immediate(Type::I1, 0));
    const Register if_true = in_register(operands[2]);
    const Register if_false = in_register(operands[3]);
    produce(instruction, if_false, {},
            [&](Register result) { target_->select(result, type, test, if_true, if_false); });
  } else if (operands.size() == 3) {
    emit_binary(instruction);
  } else {
    emit_unary(instruction);
  }
}

void DirectTarget::emit_unary(const Instruction& instruction) {
  const Op op = instruction.op;
  const Type type = machine_type(instruction.operands[0].type());
  const Source source = register_source(instruction.operands[1]);
  const bool keeps_bits = op == Op::Trunc
                              ? type != Type::I32 || backend_.ignores_upper_half
                              : (op == Op::Zext || op == Op::Bitcast) && source.type == type;
  if (keeps_bits) {
    produce_move(instruction, source);
  } else {
    produce(instruction, source.reg, backend_.clobbers(op, 0, false),
            [&](Register result) { target_->unary(op, result, type, source); });
  }
}

void DirectTarget::emit_binary(const Instruction& instruction) {
  const Op op = instruction.op;
  Operand left = instruction.operands[1];
  Operand right = instruction.operands[2];
  const bool swap_helps = left.is_immediate() || (right.is_last_use() && !left.is_last_use());
  if (swap_helps && info(op).traits.has(ir::Trait::Commutative)) {
    std::swap(left, right);
  }
  const Register first = in_register(left);
  const Source second = last_source(op, right);
  produce(instruction, first, backend_.clobbers(op, 0, second.is_immediate()),
          [&](Register result) { target_->binary(op, result, first, second); });
}

void DirectTarget::emit_extended_float(const Instruction& instruction) {
  sources_.clear();
  for (const Operand source : instruction.operands.subspan(1)) {
    sources_.push_back(source.type() == Type::F80 ? anywhere(source) : register_source(source));
  }
  const auto emit_into = [&](const Source& result) {
    target_->extended_float(instruction.op, instruction.condition(), result, sources_);
  };
  const Operand result = instruction.operands[0];
  if (result.type() == Type::F80) {
    emit_into(anywhere(result));
    retire(instruction);
  } else {
    produce(instruction, Register::None, {},
            [&](Register reg) { emit_into(Source::in(reg, machine_type(result.type()))); });
  }
}

void DirectTarget::emit_copy(const Instruction& instruction) {
  const Operand result = instruction.operands[0];
  produce_move(instruction, anywhere(instruction.operands[1]).as(machine_type(result.type())));
}

void DirectTarget::emit_memory_op(const Instruction& instruction) {
  const std::span<const Operand> operands = instruction.operands;
  switch (instruction.op) {
    case Op::Load: {
      const Type type = machine_type(operands[0].type());
      produce_move(instruction, Source::at(legal_address(operands[1], type), type));
      return;
    }
    case Op::AddrOf:
      produce_move(instruction, Source::address_of(any_address(operands[1])));
      return;
    case Op::TlsAddrOf: {
      const ir::SymbolId symbol = operands[1].symbol_id();
      const TlsModel model = objects_.tls_model(symbol);
      produce(instruction, Register::None, is_call(model) ? cache_.all() : RegisterSet(),
              [&](Register result) {
                target_->thread_local_address(result, objects_.symbol(symbol),
                                              operands[1].displacement(), model);
              });
      return;
    }
    case Op::Store: {
      const Source value = last_source(Op::Store, operands[1]);
      target_->store(legal_address(operands[0], value.type), value);
      break;
    }
    case Op::AggCopy: {
      const Address to = block_address(operands[0]);
      target_->copy_bytes(to, block_address(operands[1]),
                          static_cast<uint32_t>(operands[2].value()));
      break;
    }
    default:
      target_->set_bytes(block_address(operands[0]), static_cast<uint8_t>(operands[1].value()),
                         static_cast<uint32_t>(operands[2].value()));
  }
  retire(instruction);
}

void DirectTarget::emit_stack_op(const Instruction& instruction) {
  const std::span<const Operand> operands = instruction.operands;
  switch (instruction.op) {
    case Op::Alloca: {
      const Register size = in_register(operands[1]);
      produce(instruction, size, {}, [&](Register result) {
        target_->allocate_stack(result, size, instruction.alignment);
      });
      return;
    }
    case Op::StackSave:
      produce(instruction, Register::None, {},
              [&](Register result) { target_->save_stack(result); });
      return;
    case Op::ReturnAddress:
      produce(instruction, Register::None, {}, [&](Register result) {
        target_->load(result, Type::I64, backend_.return_address(), false);
      });
      return;
    case Op::StackRestore:
      target_->restore_stack(in_register(operands[0]));
      break;
    default:
      target_->start_variadic_arguments(in_register(operands[0]));
  }
  retire(instruction);
}

void DirectTarget::emit_atomic(const Instruction& instruction) {
  const Op op = instruction.op;
  const std::span<const Operand> sources =
      instruction.operands.subspan(info(op).format.result_count);
  const Operand typed = op == Op::AtomicStore ? sources[1] : instruction.operands[0];
  const Atomic access{machine_type(typed.type()), instruction.order,
                      pointer_to(any_address(sources[0]))};
  const Register first = sources.size() > 1 ? in_register(sources[1]) : Register::None;
  const Register second = sources.size() > 2 ? in_register(sources[2]) : Register::None;
  const RegisterSet clobbers = backend_.clobbers(op, instruction.variant, false);
  if (op == Op::AtomicStore) {
    retire(instruction);
    cache_.evict(clobbers);
    target_->atomic_store(access, first);
    return;
  }
  produce(instruction, Register::None, clobbers, [&](Register result) {
    if (op == Op::AtomicLoad) {
      target_->atomic_load(result, access);
    } else if (op == Op::AtomicRmw) {
      target_->atomic_update(instruction.atomic_op(), result, access, first);
    } else {
      target_->atomic_compare_and_swap(result, access, first, second);
    }
  });
}

}  // namespace kit::codegen
