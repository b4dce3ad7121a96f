// Registers, memory and helpers.
#include "kit/emu/translate/writer.h"

#include <bit>

#include "kit/emu/host.h"

namespace kit::emu {

using ir::Op;
using ir::Operand;
using ir::Type;

namespace {

constexpr uint64_t largest_step = 2048;
static_assert((most_region_instructions + 2) * largest_step < AddressSpace::guard_size);

/// Another thread or a fault may show any access, so none is merged, moved or dropped.
constexpr cg::Access guest_access{{ir::Flag::Volatile, ir::Flag::Unaligned}};

constexpr size_t offset_of_register(unsigned number) {
  return offsetof(Cpu, registers) + number * sizeof(uint64_t);
}

}  // namespace

void Writer::mark_cold() {
  if (is_optimized()) {
    builder_.discard(builder_.produce({.op = Op::Expect}, Type::I64, {word(0), word(1)}));
  }
}

Operand Writer::pointer_to(const void* address) {
  const Operand value = Operand::immediate(Type::Ptr, reinterpret_cast<int64_t>(address));
  return builder_.produce({.op = Op::LoadImm}, Type::Ptr, {value});
}

Operand Writer::field(size_t offset) const {
  return Operand::indirect(cpu_, static_cast<int32_t>(offset) - cpu_bias);
}

Operand Writer::load_field(Type type, size_t offset) {
  return builder_.load(type, field(offset));
}

void Writer::store_field(size_t offset, Operand value) {
  builder_.store(field(offset), value, {job_.exact_faults ? ir::Flag::Volatile : ir::Flags()});
}

Operand Writer::local_of(unsigned number) {
  if (locals_[number].is_none()) {
    locals_[number] = variable(number < first_float_register ? Type::I64 : Type::F64);
  }
  return locals_[number];
}

void Writer::load_registers(RegisterMask registers) {
  for (; registers != 0; registers &= registers - 1) {
    const unsigned number = std::countr_zero(registers);
    builder_.emit({.op = Op::Load}, {local_of(number), field(offset_of_register(number))});
  }
}

void Writer::store_registers(RegisterMask registers) {
  for (; registers != 0; registers &= registers - 1) {
    const unsigned number = std::countr_zero(registers);
    store_field(offset_of_register(number), local_of(number));
  }
}

void Writer::write_back(RegisterMask registers) {
  store_registers(holdings_.dirty & registers);
  holdings_.dirty &= ~registers;
}

/// A value that nothing in the region reads is kept only in the hope that it is overwritten first.
void Writer::relieve_pressure(const Demand& demand) {
  holdings_.dirty &= demand.needed;
  for (const RegisterMask kind : {integer_registers, ~integer_registers}) {
    const RegisterMask kept = ((holdings_.held & demand.live) | holdings_.dirty) & kind;
    if (std::popcount(kept) > host_register_room) {
      write_back(kind & ~demand.live);
    }
  }
  holdings_.held &= demand.live | holdings_.dirty;
}

Operand Writer::get(unsigned number) {
  load_registers(mask_of(number) & ~holdings_.held);
  holdings_.held |= mask_of(number);
  return locals_[number];
}

void Writer::set(unsigned number, Operand value) {
  const RegisterMask bit = mask_of(number);
  holdings_.checked &= ~bit;
  holdings_.narrow &= ~bit;
  if (!is_optimized()) {
    store_field(offset_of_register(number), value);
    holdings_.held &= ~bit;
    return;
  }
  builder_.assign(local_of(number), value);
  holdings_.held |= bit;
  holdings_.dirty |= bit;
}

void Writer::set_near(unsigned number, Operand value, unsigned source) {
  const bool is_checked = (holdings_.checked & mask_of(source)) != 0;
  set(number, value);
  holdings_.checked |= is_checked ? mask_of(number) : 0;
}

Operand Writer::narrow(unsigned number) const {
  return (holdings_.narrow & mask_of(number)) != 0 ? narrow_locals_[number] : Operand();
}

Operand Writer::remember_narrow(unsigned number, Operand value) {
  if (narrow_locals_[number].is_none()) {
    narrow_locals_[number] = variable(Type::F32);
  }
  builder_.assign(narrow_locals_[number], value);
  holdings_.narrow |= mask_of(number);
  return narrow_locals_[number];
}

Operand Writer::address(unsigned base, int32_t displacement) {
  const Operand value = get(base);
  if ((holdings_.checked & mask_of(base)) == 0) {
    fault_if(ir::Condition::GeU, value, word(job_.space.limit()), Stop::BadAccess, value,
             displacement);
    holdings_.checked |= mask_of(base);
  }
  if (is_optimized() && job_.is_native) {
    places_.push_back(pc_);
    builder_.set_location({.line = static_cast<uint32_t>(places_.size())});
  } else {
    builder_.store(field(offsetof(Cpu, pc)), word(pc_), {ir::Flag::Volatile});
  }
  const uint64_t host_base = job_.space.base();
  const Operand sum = host_base == 0 ? value : builder_.binary(Op::Iadd, value, word(host_base));
  return Operand::indirect(builder_.convert(Op::Bitcast, Type::Ptr, sum), displacement);
}

Operand Writer::load(Type type, unsigned base, int32_t displacement) {
  return builder_.load(type, address(base, displacement), guest_access);
}

void Writer::store(unsigned base, int32_t displacement, Operand value) {
  builder_.store(address(base, displacement), value, guest_access);
}

void Writer::fault_if(ir::Condition condition, Operand left, Operand right, Stop reason,
                      Operand base, int32_t displacement) {
  // Either every register has been stored, or the fault is fatal.
  exits_.push_back({builder_.new_label(), reason, pc_, 0, base, displacement});
  builder_.branch(condition, left, right, exits_.back().label);
}

Operand Writer::call_helper(Helper helper, std::span<const Operand> operands, Type result) {
  for (size_t index = 0; index < operands.size(); ++index) {
    if (!operands[index].is_none()) {
      store_field(offsetof(Cpu, operands) + index * sizeof(uint64_t), operands[index]);
    }
  }
  ir::Module& module = builder_.module();
  Operand callee = pointer_to(reinterpret_cast<const void*>(helper));
  if (is_optimized() && job_.is_native) {
    store_field(offsetof(Cpu, helper), callee);
    callee = Operand::global(module.intern_symbol(helper_symbol, ir::SymbolKind::Function));
  }
  constexpr ir::Parameter parameters[] = {{Type::Ptr}};
  builder_.call(module.intern_signature({.parameters = parameters}), callee,
                std::array{builder_.address_of(field(0))});
  return result == Type::Void ? Operand() : load_field(result, offsetof(Cpu, operands));
}

bool Writer::has_multiply_add() const {
  return is_optimized() && job_.is_native && host::has_multiply_add();
}

Operand Writer::multiply_add(Operand a, Operand b, Operand c, int64_t negations) {
  ir::Module& module = builder_.module();
  const ir::Parameter parameters[] = {{a.type()}, {a.type()}, {a.type()}, {Type::I64}};
  return builder_.call(
      module.intern_signature({.result = {a.type()}, .parameters = parameters}),
      Operand::global(module.intern_symbol(multiply_add_symbol, ir::SymbolKind::Function)),
      std::array{a, b, c, word(negations)});
}

}  // namespace kit::emu
