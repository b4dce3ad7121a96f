// Loads, stores, bit-fields, block operations, the stack, and atomics. There is one thread, so
// every order of an atomic means the same.
#include <algorithm>

#include "lab/differential/reference/machine.h"
#include "lab/differential/reference/ops/meanings.h"

namespace lab::reference {

namespace {

using ir::Op;
using ir::Type;

/// The address in an operand, which must keep the step's promise of alignment.
inline Pointer aligned_address(Machine& machine, const Step& step, size_t operand) {
  const Pointer pointer = machine.address(step.operands[operand]);
  if ((pointer.address & step.alignment_mask) != 0) {
    require_alignment(pointer, step.alignment_mask + 1);
  }
  return pointer;
}

void load(Machine& machine, const Step& step) {
  const Pointer pointer = aligned_address(machine, step, 1);
  machine.memory().load(pointer, step.type, step.operands[0].cell->value);
}

void store(Machine& machine, const Step& step) {
  const Pointer pointer = aligned_address(machine, step, 0);
  const Value& value = machine.read(step.operands[1]);
  machine.expose(value);
  machine.memory().store(pointer, step.type, value);
}

void address_of(Machine& machine, const Step& step) {
  machine.assign(step.operands[0], Value::of(machine.address(step.operands[1])));
}

void copy_aggregate(Machine& machine, const Step& step) {
  const uint64_t size = machine.use(step.operands[2]);
  if (size == 0) {
    return;
  }
  const Pointer destination = aligned_address(machine, step, 0);
  const Pointer source = aligned_address(machine, step, 1);
  if (destination.address == source.address) {
    machine.memory().move(destination, source, size);
  } else {
    machine.memory().copy(destination, source, size);
  }
}

void fill_aggregate(Machine& machine, const Step& step) {
  if (const uint64_t size = machine.use(step.operands[2]); size != 0) {
    const Pointer destination = aligned_address(machine, step, 0);
    machine.memory().fill(destination, machine.read(step.operands[1]), size);
  }
}

template <void (Memory::*transfer)(Pointer, Pointer, uint64_t)>
void transfer_bytes(Machine& machine, const Step& step) {
  const Pointer destination = machine.use_pointer(step.operands[0]);
  const Pointer source = machine.use_pointer(step.operands[1]);
  (machine.memory().*transfer)(destination, source, machine.use(step.operands[2]));
}

void fill_bytes(Machine& machine, const Step& step) {
  const Pointer destination = machine.use_pointer(step.operands[0]);
  const Value byte = machine.read(step.operands[1]);
  machine.memory().fill(destination, byte, machine.use(step.operands[2]));
}

/// The part of a bit-field that is in one byte.
struct FieldPiece {
  uint64_t byte = 0;
  /// Its lowest bit in the byte and in the field.
  unsigned in_byte = 0;
  unsigned in_field = 0;
  UInt128 mask = 0;
};

template <typename Action>
void for_each_piece(ir::BitField field, Action action) {
  for (unsigned done = 0; done < field.width;) {
    const unsigned position = field.offset + done;
    const unsigned count = std::min(8 - position % 8, field.width - done);
    action(FieldPiece{position / 8, position % 8, done, low_bits(count)});
    done += count;
  }
}

void load_bit_field(Machine& machine, const Step& step) {
  const Pointer unit = aligned_address(machine, step, 1);
  Value field;
  for_each_piece(step.bit_field, [&](const FieldPiece& piece) {
    const Value byte = machine.memory().load(unit + piece.byte, Type::I8);
    field.bits |= (byte.bits >> piece.in_byte & piece.mask) << piece.in_field;
    field.unknown |= (byte.unknown >> piece.in_byte & piece.mask) << piece.in_field;
  });
  const auto extended = [&](UInt128 bits) {
    const unsigned width = step.bit_field.width;
    const bool is_negative =
        step.flags.has(ir::Flag::Signed) && width != 0 && bits >> (width - 1) != 0;
    return is_negative ? wrap(bits | ~low_bits(width), step.type) : bits;
  };
  machine.assign(step.operands[0], extended(field.bits), extended(field.unknown));
}

void store_bit_field(Machine& machine, const Step& step) {
  const Pointer unit = aligned_address(machine, step, 0);
  const Value field = machine.read(step.operands[1]);
  for_each_piece(step.bit_field, [&](const FieldPiece& piece) {
    const auto inserted = [&](UInt128 old_byte, UInt128 bits) {
      return (old_byte & ~(piece.mask << piece.in_byte)) | (bits >> piece.in_field & piece.mask)
                                                               << piece.in_byte;
    };
    machine.memory().access(unit + piece.byte, 1, Use::Write);
    const Value byte = machine.memory().load(unit + piece.byte, Type::I8);
    machine.memory().store(
        unit + piece.byte, Type::I8,
        {inserted(byte.bits, field.bits), inserted(byte.unknown, field.unknown)});
  });
}

void allocate(Machine& machine, const Step& step) {
  const uint64_t size = machine.use(step.operands[1]);
  machine.assign(step.operands[0],
                 Value::of(machine.memory().objects().push(size, step.alignment, {})));
}

void save_stack(Machine& machine, const Step& step) {
  machine.assign(step.operands[0], machine.memory().objects().stack_height());
}

void return_address(Machine& machine, const Step& step) {
  machine.assign(step.operands[0], machine.frame().stack_height + 1);
}

void restore_stack(Machine& machine, const Step& step) {
  const UInt128 height = machine.use(step.operands[0]);
  if (height < machine.frame().stack_height + machine.routine().memory_locals().size()) {
    stop_undefined(Fault::InvalidAddress, "stack_restore of a token from another activation");
  }
  machine.memory().objects().pop_to(height);
}

UInt128 initialised_bits(const Value& value) {
  if (value.unknown != 0) {
    stop_undefined(Fault::UninitialisedRead, "atomic operation on uninitialised memory");
  }
  return value.bits;
}

UInt128 combine(ir::AtomicOp op, UInt128 prior, UInt128 b) {
  switch (op) {
    case ir::AtomicOp::Add:
      return prior + b;
    case ir::AtomicOp::Sub:
      return prior - b;
    case ir::AtomicOp::And:
      return prior & b;
    case ir::AtomicOp::Or:
      return prior | b;
    case ir::AtomicOp::Xor:
      return prior ^ b;
    default:
      return ~(prior & b);
  }
}

void update_atomically(Machine& machine, const Step& step) {
  const Pointer pointer = aligned_address(machine, step, 1);
  const Value prior = machine.memory().load(pointer, step.type);
  Value updated = machine.read(step.operands[2]);
  if (step.atomic_op() != ir::AtomicOp::Exchange) {
    updated = {combine(step.atomic_op(), initialised_bits(prior), machine.use(step.operands[2]))};
  }
  machine.memory().store(pointer, step.type, updated);
  machine.assign(step.operands[0], prior);
}

void compare_and_swap(Machine& machine, const Step& step) {
  const Pointer pointer = aligned_address(machine, step, 2);
  const Value prior = machine.memory().load(pointer, step.type);
  const Value expected = machine.read(step.operands[3]);
  // A structure is compared with its padding, which C allows to be uninitialised.
  if ((prior.unknown | expected.unknown) != 0 && wrap(~prior.unknown, step.type) != 0 &&
      wrap(~expected.unknown, step.type) != 0) {
    stop_unsupported("a compare-and-swap of a value with padding");
  }
  const bool matches = initialised_bits(prior) == machine.use(step.operands[3]);
  if (matches) {
    machine.memory().store(pointer, step.type, machine.read(step.operands[4]));
  }
  machine.assign(step.operands[0], prior);
  if (!step.operands[1].is_none()) {
    machine.assign(step.operands[1], matches);
  }
}

void assume_aligned(Machine& machine, const Step& step) {
  const Pointer pointer = machine.use_pointer(step.operands[1]);
  require_alignment(pointer, step.alignment_mask + 1);
  machine.assign(step.operands[0], Value::of(pointer));
}

void mark_lifetime(Machine& machine, const Step& step) {
  machine.set_alive(*step.operands[0].cell, step.op == Op::LifetimeBegin);
}

constexpr Rule access_rows[] = {
    {Op::Load, load},
    {Op::Store, store},
    {Op::AddrOf, address_of},
    {Op::TlsAddrOf, address_of},
    {Op::AggCopy, copy_aggregate},
    {Op::AggSet, fill_aggregate},
    {Op::Memcpy, transfer_bytes<&Memory::copy>},
    {Op::Memmove, transfer_bytes<&Memory::move>},
    {Op::Memset, fill_bytes},
    {Op::BitfieldLoad, load_bit_field},
    {Op::BitfieldStore, store_bit_field},
    {Op::Alloca, allocate},
    {Op::StackSave, save_stack},
    {Op::StackRestore, restore_stack},
    {Op::ReturnAddress, return_address},
    {Op::AtomicLoad, load},
    {Op::AtomicStore, store},
    {Op::AtomicRmw, update_atomically},
    {Op::AtomicCas, compare_and_swap},
    {Op::AssumeAligned, assume_aligned},
    {Op::LifetimeBegin, mark_lifetime},
    {Op::LifetimeEnd, mark_lifetime},
};

}  // namespace

std::span<const Rule> memory_rules() {
  return access_rows;
}

}  // namespace lab::reference
