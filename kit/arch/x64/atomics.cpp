// Atomics. Plain x86 loads acquire and plain stores release; locked instructions are full fences.
#include <algorithm>

#include "kit/arch/x64/target.h"

namespace kit::arch::x64 {

using ir::AtomicOp;
using ir::Op;
using ir::Type;

namespace {

/// Where a value that was in `reg` is, once rax has been moved to the scratch register.
Register clear_of_accumulator(Register reg) {
  return reg == rax ? scratch : reg;
}

}  // namespace

void Target::atomic_load(Register result, Atomic access) {
  move(result, Source::at(Address::at(access.pointer), access.type));
}

void Target::atomic_store(Atomic access, Register value) {
  if (access.order == ir::MemoryOrder::Sequential) {
    atomic_update(AtomicOp::Exchange, scratch, access, value);
  } else {
    store(Address::at(access.pointer), Source::in(value, access.type));
  }
}

void Target::atomic_update(AtomicOp op, Register result, Atomic access, Register value) {
  const unsigned size = size_of(access.type);
  if (op < AtomicOp::And) {
    copy_register(scratch, value, Type::I64);
    if (op == AtomicOp::Sub) {
      emit(Form::Neg, 8, scratch);
    }
    if (op != AtomicOp::Exchange) {
      emit(Prefix::Lock);
    }
    emit(op == AtomicOp::Exchange ? Form::Xchg : Form::Xadd, size, scratch,
         memory(Address::at(access.pointer)));
    copy_register(result, scratch, Type::I64);
    return;
  }
  const Register updated = *std::ranges::find_if(
      atomic_loop_registers, [&](Register reg) { return reg != access.pointer && reg != value; });
  const Address address = Address::at(clear_of_accumulator(access.pointer));
  const Op bitwise = op == AtomicOp::Or ? Op::Or : Op::And;
  const Label retry = emitter_.new_label();
  copy_register(scratch, rax, Type::I64);
  move(rax, Source::at(address, access.type));
  emitter_.place(retry);
  arithmetic(op == AtomicOp::Xor ? Op::Xor : bitwise, updated, rax,
             Source::in(clear_of_accumulator(value), Type::I64));
  if (op == AtomicOp::Nand) {
    emit(Form::Not, 8, updated);
  }
  emit(Prefix::Lock);
  emit(Form::Cmpxchg, size, updated, memory(address));
  branch_if(ConditionCode::NotEqual, retry);
  copy_register(result, rax, Type::I64);
}

void Target::atomic_compare_and_swap(Register result, Atomic access, Register expected,
                                     Register desired) {
  if (access.pointer == rax || desired == rax) {
    copy_register(scratch, rax, Type::I64);
  }
  copy_register(rax, expected, Type::I64);
  emit(Prefix::Lock);
  emit(Form::Cmpxchg, size_of(access.type), clear_of_accumulator(desired),
       memory(Address::at(clear_of_accumulator(access.pointer))));
  copy_register(result, rax, Type::I64);
}

void Target::fence(ir::MemoryOrder order) {
  if (order == ir::MemoryOrder::Sequential) {
    emit(Form::Mfence);
  }
}

}  // namespace kit::arch::x64
