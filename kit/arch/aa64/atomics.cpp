// Atomics. An update is a loop: its exclusive store fails if anything else wrote the place since
// its exclusive load.
#include <algorithm>

#include "kit/arch/aa64/target.h"

namespace kit::arch::aa64 {

using ir::AtomicOp;
using ir::Condition;
using ir::MemoryOrder;
using ir::Type;

namespace {

constexpr Register prior = value_scratch;
constexpr Register updated = shuffle;
constexpr Register status = address_scratch;

// From `Add` to `Nand`.
constexpr Form update_forms[] = {Form::Add, Form::Sub, Form::And, Form::Orr, Form::Eor, Form::And};

bool acquires(MemoryOrder order) {
  return order != MemoryOrder::Relaxed && order != MemoryOrder::Release;
}

bool releases(MemoryOrder order) {
  return order >= MemoryOrder::Release;
}

/// The byte and halfword forms come just before the form for whole registers.
Form sized(Form form, Type type) {
  return size_of(type) < 4 ? static_cast<Form>(to_index(form) + size_of(type) - 3) : form;
}

}  // namespace

void Target::atomic_load(Register result, Atomic access) {
  if (acquires(access.order)) {
    emit(sized(Form::Ldar, access.type), register_size(access.type), result, access.pointer);
  } else {
    move(result, Source::at(Address::at(access.pointer), access.type));
  }
}

void Target::atomic_store(Atomic access, Register value) {
  if (releases(access.order)) {
    emit(sized(Form::Stlr, access.type), register_size(access.type), value, access.pointer);
  } else {
    store(Address::at(access.pointer), Source::in(value, access.type));
  }
}

void Target::load_exclusive(Atomic access) {
  emit(sized(acquires(access.order) ? Form::Ldaxr : Form::Ldxr, access.type),
       register_size(access.type), prior, access.pointer);
}

void Target::store_exclusive(Atomic access, Register value, Label retry) {
  emit(sized(releases(access.order) ? Form::Stlxr : Form::Stxr, access.type),
       register_size(access.type), status, value, access.pointer);
  branch({Condition::Ne, false, Source::in(status, Type::I32), Source::constant(0, Type::I32)},
         retry);
}

void Target::atomic_update(AtomicOp op, Register result, Atomic access, Register value) {
  const unsigned size = register_size(access.type);
  const Label retry = emitter_.new_label();
  emitter_.place(retry);
  load_exclusive(access);
  if (op != AtomicOp::Exchange) {
    emit(update_forms[to_index(op) - to_index(AtomicOp::Add)], size, updated, prior, value);
    value = updated;
  }
  if (op == AtomicOp::Nand) {
    emit(Form::Mvn, size, updated, updated);
  }
  store_exclusive(access, value, retry);
  move_register(result, prior, access.type);
}

void Target::atomic_compare_and_swap(Register result, Atomic access, Register expected,
                                     Register desired) {
  const unsigned size = register_size(access.type);
  const auto extension = static_cast<ModifierKind>(to_index(ModifierKind::Uxtb) +
                                                   std::countr_zero(size_of(access.type)));
  const Label retry = emitter_.new_label();
  const Label done = emitter_.new_label();
  emitter_.place(retry);
  // The order for a failure may acquire when the one for success only releases.
  load_exclusive({access.type, std::min(access.order, MemoryOrder::Acquire), access.pointer});
  emit(Form::CmpExtended, size, prior, expected, Modifier{extension});
  emit({.form = Form::BranchIf, .detail = static_cast<uint8_t>(ConditionCode::Ne)}, done);
  store_exclusive(access, desired, retry);
  emitter_.place(done);
  move_register(result, prior, access.type);
}

void Target::fence(MemoryOrder order) {
  if (order != MemoryOrder::Relaxed) {
    emit(Form::Dmb, {}, releases(order) ? Barrier::InnerShareable : Barrier::InnerShareableLoads);
  }
}

}  // namespace kit::arch::aa64
