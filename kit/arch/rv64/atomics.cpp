// Atomics, with the fences that the psABI lists. The CPU has none narrower than a word, so those
// are a reserved load and a conditional store of the word around them.
#include "kit/arch/rv64/target.h"

namespace kit::arch::rv64 {

using ir::AtomicOp;
using ir::MemoryOrder;
using ir::Type;

namespace {

constexpr uint8_t all_accesses = fence_reads | fence_writes;
constexpr int64_t atomic_word_size = 4;
constexpr int64_t byte_bits_log2 = 3;

// A loop first copies its sources to the scratch registers, as they may be in any of the others.
constexpr Register address = shuffle;
constexpr Register operand = scratch;
constexpr Register replacement = far_scratch;
constexpr Register prior = t1;
constexpr Register updated = t2;
constexpr Register field_position = t3;
constexpr Register field_mask = t4;

struct UpdateForms {
  Form in_memory;
  Form in_registers;
};

// Indexed by `AtomicOp`. A subtraction adds the negated value.
constexpr UpdateForms update_forms[] = {
    {Form::AmoswapW, Form::Or}, {Form::AmoaddW, Form::Add}, {Form::AmoaddW, Form::Add},
    {Form::AmoandW, Form::And}, {Form::AmoorW, Form::Or},   {Form::AmoxorW, Form::Xor},
    {Form::Unimp, Form::And},
};

bool acquires(MemoryOrder order) {
  return order != MemoryOrder::Relaxed && order != MemoryOrder::Release;
}

bool releases(MemoryOrder order) {
  return order >= MemoryOrder::Release;
}

uint8_t ordering_bits(bool is_acquire, bool is_release) {
  return (is_acquire ? acquire_bit : 0) | (is_release ? release_bit : 0);
}

bool is_narrow(Atomic access) {
  return access.type == Type::I8 || access.type == Type::I16;
}

Form sized(Form for_words, Atomic access) {
  return is_doubleword(access.type) ? for_doublewords(for_words) : for_words;
}

}  // namespace

void Target::emit_fence(uint8_t earlier, uint8_t later) {
  emit({.form = Form::Fence, .rs2 = earlier, .rs3 = later});
}

void Target::fence(MemoryOrder order) {
  if (order == MemoryOrder::AcquireRelease) {
    emit({.form = Form::FenceTso});
  } else if (order != MemoryOrder::Relaxed) {
    emit_fence(releases(order) ? all_accesses : fence_reads,
               acquires(order) ? all_accesses : fence_writes);
  }
}

void Target::atomic_load(Register result, Atomic access) {
  if (access.order == MemoryOrder::Sequential) {
    fence(MemoryOrder::Sequential);
  }
  move(result, Source::at(Address::at(access.pointer), access.type));
  if (acquires(access.order)) {
    fence(MemoryOrder::Acquire);
  }
}

void Target::atomic_store(Atomic access, Register value) {
  if (releases(access.order)) {
    fence(MemoryOrder::Release);
  }
  store(Address::at(access.pointer), Source::in(value, access.type));
  if (access.order == MemoryOrder::Sequential) {
    fence(MemoryOrder::Sequential);
  }
}

/// Turns `address` into that of the word, and moves `operand` to the field's place in it.
void Target::locate_narrow_field(Atomic access) {
  emit_immediate(Form::Slli, field_position, address, byte_bits_log2);
  emit_immediate(Form::Andi, address, address, -atomic_word_size);
  load_constant(field_mask, static_cast<int64_t>(low_bits_mask(ir::bit_width(access.type))));
  emit(Form::Sllw, field_mask, field_mask, field_position);
  emit(Form::Sllw, operand, operand, field_position);
}

void Target::store_conditionally(Atomic access, Register value, Label retry) {
  emit(sized(Form::ScW, access), updated, address, value,
       ordering_bits(false, releases(access.order)));
  branch_if({Form::Bne, updated, zero}, retry);
}

void Target::atomic_update(AtomicOp op, Register result, Atomic access, Register value) {
  const UpdateForms forms = update_forms[to_index(op)];
  if (op == AtomicOp::Sub) {
    emit(Form::Sub, operand, zero, value);
    value = operand;
  }
  if (op != AtomicOp::Nand && !is_narrow(access)) {
    emit(sized(forms.in_memory, access), result, access.pointer, value,
         ordering_bits(acquires(access.order), releases(access.order)));
    return;
  }
  copy_register(address, access.pointer);
  copy_register(operand, value);
  if (is_narrow(access)) {
    locate_narrow_field(access);
  }
  const Label retry = emitter_.new_label();
  emitter_.place(retry);
  emit(sized(Form::LrW, access), prior, address, zero,
       ordering_bits(acquires(access.order), access.order == MemoryOrder::Sequential));
  emit(forms.in_registers, updated, op == AtomicOp::Exchange ? zero : prior, operand);
  if (op == AtomicOp::Nand) {
    emit_immediate(Form::Xori, updated, updated, -1);
  }
  if (is_narrow(access)) {
    emit(Form::Xor, updated, updated, prior);
    emit(Form::And, updated, updated, field_mask);
    emit(Form::Xor, updated, updated, prior);
  }
  store_conditionally(access, updated, retry);
  take_prior_value(result, access);
}

void Target::atomic_compare_and_swap(Register result, Atomic access, Register expected,
                                     Register desired) {
  copy_register(address, access.pointer);
  copy_register(operand, expected);
  copy_register(replacement, desired);
  if (is_narrow(access)) {
    // The word is stored only if the field is as expected, so the bits to flip are known now.
    emit(Form::Xor, replacement, replacement, operand);
    locate_narrow_field(access);
    emit(Form::Sllw, replacement, replacement, field_position);
    emit(Form::And, replacement, replacement, field_mask);
  }
  const Label retry = emitter_.new_label();
  const Label done = emitter_.new_label();
  emitter_.place(retry);
  // It always acquires, as the order for a failure may ask that when the one for success does not.
  emit(sized(Form::LrW, access), prior, address, zero,
       ordering_bits(true, access.order == MemoryOrder::Sequential));
  if (is_narrow(access)) {
    emit(Form::Xor, updated, prior, operand);
    emit(Form::And, updated, updated, field_mask);
    branch_if({Form::Bne, updated, zero}, done);
    emit(Form::Xor, updated, prior, replacement);
  } else {
    branch_if({Form::Bne, prior, operand}, done);
  }
  store_conditionally(access, is_narrow(access) ? updated : replacement, retry);
  emitter_.place(done);
  take_prior_value(result, access);
}

void Target::take_prior_value(Register result, Atomic access) {
  if (is_narrow(access)) {
    emit(Form::Srlw, result, prior, field_position);
  } else {
    copy_register(result, prior);
  }
}

}  // namespace kit::arch::rv64
