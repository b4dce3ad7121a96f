// Random addresses, the accesses through them, and the statements that make new areas.
#include <algorithm>
#include <bit>

#include "lab/fuzz/tape/function_writer.h"

namespace lab::fuzz {

namespace {

using ir::MemoryOrder;
using ir::Operand;

constexpr MemoryOrder load_orders[] = {MemoryOrder::Relaxed, MemoryOrder::Consume,
                                       MemoryOrder::Acquire, MemoryOrder::Sequential};
constexpr MemoryOrder store_orders[] = {MemoryOrder::Relaxed, MemoryOrder::Release,
                                        MemoryOrder::Sequential};

MemoryOrder any_order(Choices& choices) {
  return static_cast<MemoryOrder>(choices.below(kit::to_index(MemoryOrder::Sequential) + 1));
}

MemoryOrder failure_order_for(Choices& choices, MemoryOrder success) {
  if (success == MemoryOrder::Release || choices.one_in(2)) {
    return MemoryOrder::Relaxed;
  }
  return success == MemoryOrder::AcquireRelease ? MemoryOrder::Acquire : success;
}

}  // namespace

FunctionWriter::Area FunctionWriter::any_area() {
  const Variable* pointer = find_variable(Type::Ptr);
  if (pointer != nullptr && choices_.one_in(3)) {
    return {Operand::indirect(pointer->local), window_size};
  }
  return choices_.one_in(2) ? areas_.back() : choices_.pick(areas_);
}

/// An i64 local below `limit`, which is at least 2. Sets `highest` to the most that it can be.
Operand FunctionWriter::index_below(uint32_t limit, uint32_t& highest) {
  if (!counters_.empty() && !choices_.one_in(4)) {
    const Counter counter = choices_.pick(counters_);
    if (counter.bound != 0 && counter.bound <= limit) {
      highest = counter.bound - 1;
      return builder_.resize(Type::I64, counter.local, choices_.one_in(2));
    }
  }
  constexpr uint32_t widest_mask = 15;
  highest = std::min(std::bit_floor(limit) - 1, widest_mask);
  const Operand index = masked(plan_.integer_type(), highest);
  return builder_.resize(Type::I64, index, choices_.one_in(2));
}

Operand FunctionWriter::address_in(const Area& area, uint32_t size, uint32_t alignment) {
  // Most accesses keep to the first window, so that they often meet.
  uint32_t room = (size <= window_size && !choices_.one_in(4) ? window_size : area.size) - size;
  Operand address = area.base;
  if (choices_.one_in(12)) {
    // A base far from the object, for the edges of each CPU's displacements.
    const int64_t power = int64_t{1} << choices_.pick({7, 8, 11, 12, 15, 20, 29});
    const int64_t distance = (choices_.one_in(2) ? power : -power) - area_alignment;
    const Operand base = builder_.address_of(builder_.offset_address(address, -distance));
    address = Operand::indirect(base, distance);
  }
  const uint32_t stride = alignment * choices_.pick({1, 1, 1, 2, 3, 4});
  if (stride <= room && choices_.one_in(counters_.empty() ? 4 : 2)) {
    uint32_t highest = 0;
    Operand index = index_below(room / stride + 1, highest);
    if (choices_.one_in(6)) {
      index = builder_.unary(Op::Neg, index);
      address = builder_.offset_address(address, highest * stride);
    }
    address = builder_.index_address(address, index, stride);
    room -= highest * stride;
  }
  return builder_.offset_address(address, choices_.below(room / alignment + 1) * alignment);
}

ir::Flags FunctionWriter::random_volatility() {
  return choices_.one_in(8) ? ir::Flag::Volatile : ir::Flags();
}

FunctionWriter::Place FunctionWriter::place_for(Type type) {
  kit::cg::Access access{random_volatility()};
  if (type == Type::Ptr) {
    const uint64_t slot = choices_.below(pointer_slot_count);
    return {Operand::global(plan_.pointer_slots, slot * sizeof(uint64_t)), access};
  }
  const uint32_t size = builder_.module().size_of(type);
  uint32_t alignment = size;
  if (choices_.one_in(8)) {
    alignment = 1;
    access.flags |= ir::Flag::Unaligned;
  } else if (choices_.one_in(8)) {
    alignment = 1U << choices_.between(0, std::countr_zero(area_alignment));
    access.alignment = alignment;
  }
  return {address_in(any_area(), size, alignment), access};
}

FunctionWriter::Place FunctionWriter::field_of(Operand aggregate, ir::Leaf field) {
  const bool is_packed = plan_.shape_of(aggregate.type()).is_packed;
  return {Operand::storage(aggregate.local_id(), field.offset),
          {is_packed ? ir::Flag::Unaligned : ir::Flags()}};
}

Operand FunctionWriter::load_from_memory(Type type) {
  const Place place = place_for(type);
  return builder_.load(type, place.address, place.access);
}

void FunctionWriter::store_to_memory() {
  const Type type = choices_.pick(plan_.scalar_types);
  Operand stored = value(type);
  const Place place = place_for(type);
  if (ir::is_integer(type) && choices_.one_in(3)) {
    const Operand prior = builder_.load(type, place.address.kept(), place.access);
    stored = builder_.binary(choices_.pick({Op::Iadd, Op::Isub, Op::Xor, Op::Or}), prior, stored);
  }
  builder_.store(place.address, ir::is_float(type) ? without_computed_nan(stored) : stored,
                 place.access);
  if (choices_.one_in(2)) {
    // Not every pattern of bits is an f80.
    const Type loaded = choices_.one_in(2) ? type : choices_.pick(plan_.scalar_types);
    observe(load_from_memory(loaded == Type::F80 ? Type::I64 : loaded));
  }
}

void FunctionWriter::access_variable_in_memory() {
  const Variable variable = choices_.pick(variables_);
  Type type = variable.local.type();
  if (!variable.is_addressable) {
    assignment();
    return;
  }
  Place place{Operand::storage(variable.local.local_id()), {random_volatility()}};
  if (ir::is_aggregate(type) && !plan_.shape_of(type).fields.empty() && !choices_.one_in(3)) {
    const ir::Leaf field = choices_.pick(plan_.shape_of(type).fields);
    place = field_of(variable.local, field);
    type = field.type;
  } else if (ir::is_integer(type) && choices_.one_in(3)) {
    const uint32_t size = ir::bit_width(type) / 8;
    const uint32_t part = size >> choices_.between(0, std::countr_zero(size));
    place.address = place.address.with_displacement(choices_.below(size / part) * part);
    type = ir::integer_type_of_size(part);
  }
  if (choices_.one_in(2)) {
    place.address = Operand::indirect(builder_.address_of(place.address));
  }
  if (choices_.one_in(3)) {
    observe(builder_.load(type, place.address, place.access));
    return;
  }
  builder_.store(place.address, value(type), place.access);
  if (choices_.one_in(2)) {
    observe(variable.local);
  }
}

void FunctionWriter::bit_field_access() {
  const Type type = plan_.integer_type();
  const uint32_t unit = choices_.one_in(2) ? ir::bit_width(type) / 8 : choices_.between(1, 16);
  const uint32_t width = choices_.between(0, std::min(ir::bit_width(type), unit * 8));
  const uint32_t offset = choices_.between(0, unit * 8 - width);
  ir::Instruction instruction{
      .flags = random_volatility(),
      .bit_field = {static_cast<uint8_t>(offset), static_cast<uint8_t>(width),
                    static_cast<uint8_t>(unit)}};
  if (std::has_single_bit(unit) && choices_.one_in(2)) {
    instruction.alignment = unit;
  } else if (choices_.one_in(2)) {
    instruction.flags |= ir::Flag::Unaligned;
  }
  const Operand address = address_in(any_area(), unit, std::max(instruction.alignment, 1U));
  if (!choices_.one_in(3)) {
    instruction.op = Op::BitfieldStore;
    builder_.emit(instruction, {address.kept(), value(type)});
  }
  instruction.op = Op::BitfieldLoad;
  instruction.flags |= choices_.one_in(2) ? ir::Flag::Signed : ir::Flags();
  observe(builder_.produce(instruction, type, {address}));
}

void FunctionWriter::atomic_access() {
  const Op op = choices_.pick({Op::AtomicLoad, Op::AtomicStore, Op::AtomicRmw, Op::AtomicRmw,
                               Op::AtomicRmw, Op::AtomicCas, Op::AtomicCas, Op::Fence});
  ir::Instruction instruction{.op = op, .order = any_order(choices_)};
  if (op == Op::Fence) {
    builder_.emit(instruction, {});
    return;
  }
  instruction.flags = random_volatility();
  const Type type = plan_.scalar_type(ir::info(op).main_types);
  const uint32_t size = builder_.module().size_of(type);
  const Operand address =
      type == Type::Ptr ? place_for(type).address : address_in(any_area(), size, size);
  if (op == Op::AtomicLoad) {
    instruction.order = choices_.pick(load_orders);
    observe(builder_.produce(instruction, type, {address}));
    return;
  }
  const Operand operand = value(type, choices_.below(2));
  if (op == Op::AtomicStore) {
    instruction.order = choices_.pick(store_orders);
    builder_.emit(instruction, {address.kept(), operand});
  } else if (op == Op::AtomicRmw) {
    instruction.variant = choices_.below(kit::to_index(ir::AtomicOp::Nand) + 1);
    observe(builder_.produce(instruction, type, {address.kept(), operand}));
  } else {
    instruction.failure_order = failure_order_for(choices_, instruction.order);
    const Operand expected =
        choices_.one_in(2) ? builder_.load(type, address.kept()) : value(type, 0);
    const Operand prior = builder_.temporary(type);
    const Operand swapped = choices_.one_in(4) ? Operand() : builder_.temporary(Type::I1);
    builder_.emit(instruction, {prior.kept(), swapped.kept(), address.kept(), expected, operand});
    observe(prior);
    observe(swapped);
  }
  observe(builder_.load(type, address));
}

void FunctionWriter::block_operation() {
  const Op op = choices_.pick({Op::AggCopy, Op::AggSet, Op::Memcpy, Op::Memmove, Op::Memset});
  const Area area = any_area();
  const uint32_t size = choices_.between(0, choices_.one_in(3) ? area.size : window_size / 2);
  const uint32_t alignment = choices_.pick({1, 1, 4, 8, 16});
  const Operand destination = address_in(area, size, alignment);
  const kit::cg::Access access{random_volatility(), choices_.one_in(2) ? alignment : 0};
  if (op == Op::AggSet) {
    builder_.set_bytes(destination, choices_.one_in(2) ? 0 : choices_.below(256), size, access);
    return;
  }
  if (op == Op::AggCopy && choices_.one_in(8)) {
    builder_.copy_bytes(destination.kept(), destination, size, access);
    return;
  }
  const Operand count = op == Op::AggCopy || size == 0 || choices_.one_in(2)
                            ? builder_.size(size)
                            : masked(Type::I64, size);
  if (op == Op::Memset) {
    builder_.emit({.op = op}, {builder_.address_of(destination), value(Type::I8, 0), count});
    return;
  }
  // No area overlaps the inputs.
  const Area inputs{Operand::global(plan_.inputs, input_offset(Type::I32, 0)), state_area_size};
  const Operand source = address_in(op == Op::Memmove ? area : inputs, size, alignment);
  if (op == Op::AggCopy) {
    builder_.copy_bytes(destination, source, size, access);
  } else {
    builder_.emit({.op = op},
                  {builder_.address_of(destination), builder_.address_of(source), count});
  }
}

void FunctionWriter::initialise_area(const Area& area) {
  if (choices_.one_in(3)) {
    builder_.set_bytes(area.base, choices_.pick({0, 0, 0x80, 0xff}), area.size);
  } else if (area.size > window_size || choices_.one_in(2)) {
    builder_.copy_bytes(area.base, Operand::global(plan_.state), area.size);
  } else {
    for (uint32_t offset = 0; offset < area.size; offset += sizeof(uint64_t)) {
      builder_.store(builder_.offset_address(area.base, offset), leaf(Type::I64));
    }
  }
}

/// Initialises a new area, runs a block that may use it, and observes it.
void FunctionWriter::with_area(const Area& area) {
  initialise_area(area);
  areas_.push_back(area);
  store_to_memory();
  block();
  areas_.pop_back();
  observe_area(area);
}

void FunctionWriter::stack_area_scope() {
  const uint32_t size = choices_.pick<uint32_t>({window_size, window_size, 80, state_area_size});
  // Now and then the frame is too large for short displacements, or for one page.
  const uint32_t unused = choices_.one_in(8) ? choices_.pick({2048, 4096, 40000}) : 0;
  const uint32_t total = std::max<uint32_t>(size + unused, 2 * ir::largest_aggregate_with_leaves);
  const uint32_t alignment = choices_.one_in(8) ? 64 : area_alignment;
  const Type type = builder_.module().intern_aggregate(
      {.size = kit::align_up(total, alignment), .alignment = alignment});
  const Operand storage = Operand::storage(new_local(type).local_id());
  const bool is_marked = choices_.one_in(2);
  if (is_marked) {
    builder_.emit({.op = Op::LifetimeBegin}, {storage});
  }
  with_area({storage.with_displacement(choices_.one_in(2) ? unused : 0), size});
  if (is_marked) {
    builder_.emit({.op = Op::LifetimeEnd}, {storage});
  }
}

/// Takes more than the 64 MiB of a sandbox's stack, unless each round gives its share back.
void FunctionWriter::alloca_loop() {
  constexpr int64_t rounds = 1100;
  constexpr int64_t bytes_per_round = int64_t{64} << 10;
  const Operand rounds_left = new_local(Type::I32);
  builder_.assign(rounds_left, builder_.integer(Type::I32, rounds));
  const ir::LabelId top = builder_.new_label();
  builder_.place(top);
  const Operand token = builder_.produce({.op = Op::StackSave}, Type::Ptr, {});
  const Operand pointer = builder_.produce({.op = Op::Alloca, .alignment = area_alignment},
                                           Type::Ptr, {builder_.size(bytes_per_round)});
  builder_.store(Operand::indirect(pointer), rounds_left, {ir::Flag::Volatile});
  builder_.emit({.op = Op::StackRestore}, {token});
  builder_.emit({.op = Op::Isub}, {rounds_left, rounds_left, builder_.integer(Type::I32, 1)});
  builder_.branch(ir::Condition::Ne, rounds_left, builder_.integer(Type::I32, 0), top);
}

void FunctionWriter::alloca_scope() {
  // It is slow to evaluate, so few tapes have it.
  if (is_entry_ && repetitions_ == 1 && choices_.one_in(24)) {
    alloca_loop();
  }
  const Operand token =
      choices_.one_in(3) ? Operand() : builder_.produce({.op = Op::StackSave}, Type::Ptr, {});
  Operand size = builder_.size(window_size + choices_.pick({0, 1, 24, 5000}));
  if (choices_.one_in(2)) {
    size = builder_.binary(Op::Iadd, masked(Type::I64, 0xff), size);
  }
  const Operand pointer = new_local(Type::Ptr);
  const auto alignment = choices_.pick<uint32_t>({area_alignment, area_alignment, 32, 128});
  builder_.emit({.op = Op::Alloca, .alignment = alignment}, {pointer, size});
  const Operand address = builder_.convert(Op::Bitcast, Type::I64, pointer);
  mix(builder_.binary(Op::And, address, builder_.size(alignment - 1)));
  if (token.is_none()) {
    // All that every engine promises of a return address is that it is not null.
    const Operand place = builder_.produce({.op = Op::ReturnAddress}, Type::Ptr, {});
    const Operand is_set =
        builder_.compare(ir::Condition::Ne, place, builder_.integer(Type::Ptr, 0));
    mix(builder_.convert(Op::Zext, Type::I64, is_set));
  }
  with_area({Operand::indirect(pointer), window_size});
  if (!token.is_none()) {
    builder_.emit({.op = Op::StackRestore}, {token});
  }
}

/// Adds an area that is one of two others, and only the run can tell which.
void FunctionWriter::aliasing_scope() {
  const Operand pointer = new_local(Type::Ptr);
  const auto window = [&] {
    return builder_.address_of(address_in(any_area(), window_size, area_alignment));
  };
  builder_.emit({.op = Op::Select}, {pointer, value(Type::I1, 1), window(), window()});
  areas_.push_back({Operand::indirect(pointer), window_size});
  block();
  areas_.pop_back();
}

}  // namespace lab::fuzz
