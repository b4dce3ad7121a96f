// The operations that touch memory, fault or transfer control. Each takes the machine first.
#pragma once

#include <cstdint>
#include <cstring>
#include <limits>

#include "kit/interp/engine/arithmetic.h"
#include "kit/interp/engine/machine.h"

namespace kit::interp::semantics {

// Besides a number or nothing, a function may return one of these three.

/// Whether control has left the record, with the machine's position at another.
enum class Flow : uint8_t { Next, Jumped, Stopped };
/// A result that is stored, and leaves the latest results as they are.
enum class Stored : uint64_t {};
/// Control has left the record. It comes back to the next, with a result.
struct Called {};

KIT_ALWAYS_INLINE Context& note_position(Machine& machine) {
  machine.context->position = machine.position;
  return *machine.context;
}

/// For an access that may fault, so the position must be in memory before it and stay until after.
KIT_ALWAYS_INLINE std::byte* access(Machine& machine, uint64_t address) {
  const std::byte* volatile& position = machine.context->position;
  position = machine.position;
  return reinterpret_cast<std::byte*>(address);
}

template <typename Integer>
KIT_ALWAYS_INLINE void check_division(Machine& machine, Integer dividend, Integer divisor) {
  if (divisor == 0) [[unlikely]] {
    raise_fault(note_position(machine), Fault::DivideByZero);
  }
  if constexpr (std::is_signed_v<Integer>) {
    if (divisor == -1 && dividend == std::numeric_limits<Integer>::min()) [[unlikely]] {
      raise_fault(note_position(machine), Fault::DivideOverflow);
    }
  }
}

template <typename Word>
KIT_ALWAYS_INLINE Word divide_signed(Machine& machine, Signed<Word> left, Signed<Word> right) {
  check_division(machine, left, right);
  return left / right;
}

template <typename Word>
KIT_ALWAYS_INLINE Word divide_unsigned(Machine& machine, Word left, Word right) {
  check_division(machine, left, right);
  return left / right;
}

template <typename Word>
KIT_ALWAYS_INLINE Word remainder_signed(Machine& machine, Signed<Word> left, Signed<Word> right) {
  check_division(machine, left, right);
  return left % right;
}

template <typename Word>
KIT_ALWAYS_INLINE Word remainder_unsigned(Machine& machine, Word left, Word right) {
  check_division(machine, left, right);
  return left % right;
}

KIT_ALWAYS_INLINE uint64_t extended_float(Machine& /*machine*/, uint64_t operation, void* result,
                                          uint64_t left, uint64_t right) {
  return evaluate_extended(std::bit_cast<ExtendedOperation>(operation), result, left, right);
}

KIT_ALWAYS_INLINE Stored move(uint64_t value) {
  return Stored{value};
}

template <typename Value>
KIT_ALWAYS_INLINE Value load(Machine& machine, uint64_t base, uint64_t displacement) {
  return read_at<Value>(access(machine, base + displacement));
}

template <typename Value>
KIT_ALWAYS_INLINE Value load_indexed(Machine& machine, uint64_t base, uint64_t displacement,
                                     uint64_t index, uint64_t scale) {
  return read_at<Value>(access(machine, add_scaled(base, displacement, index, scale)));
}

template <typename Value>
KIT_ALWAYS_INLINE void store(Machine& machine, Value value, uint64_t base, uint64_t displacement) {
  write_at(access(machine, base + displacement), value);
}

template <typename Value>
KIT_ALWAYS_INLINE void store_indexed(Machine& machine, Value value, uint64_t base,
                                     uint64_t displacement, uint64_t index, uint64_t scale) {
  write_at(access(machine, add_scaled(base, displacement, index, scale)), value);
}

/// For a few words, and at least one; `size` need not be a whole number of them.
KIT_ALWAYS_INLINE void copy_words(Machine& machine, uint64_t to, uint64_t to_displacement,
                                  uint64_t from, uint64_t from_displacement, uint64_t size) {
  std::byte* destination = access(machine, to + to_displacement);
  const auto* source = reinterpret_cast<const std::byte*>(from + from_displacement);
  const uint64_t last = size - sizeof(uint64_t);
  for (uint64_t offset = 0; offset < last; offset += sizeof(uint64_t)) {
    write_at(destination + offset, read_at<uint64_t>(source + offset));
  }
  write_at(destination + last, read_at<uint64_t>(source + last));
}

KIT_ALWAYS_INLINE void copy_bytes(Machine& machine, uint64_t to, uint64_t to_displacement,
                                  uint64_t from, uint64_t from_displacement, uint64_t size) {
  std::memmove(access(machine, to + to_displacement),
               reinterpret_cast<const void*>(from + from_displacement), size);
}

KIT_ALWAYS_INLINE void set_bytes(Machine& machine, uint64_t base, uint64_t displacement, int byte,
                                 uint64_t size) {
  std::memset(access(machine, base + displacement), byte, size);
}

// Every atomic is sequentially consistent, which satisfies any order.

template <typename Word>
KIT_ALWAYS_INLINE Word atomic_load(Machine& machine, uint64_t address) {
  return __atomic_load_n(reinterpret_cast<Word*>(access(machine, address)), __ATOMIC_SEQ_CST);
}

template <typename Word>
KIT_ALWAYS_INLINE void atomic_store(Machine& machine, uint64_t address, Word value) {
  __atomic_store_n(reinterpret_cast<Word*>(access(machine, address)), value, __ATOMIC_SEQ_CST);
}

template <typename Word>
KIT_ALWAYS_INLINE Word atomic_update(Machine& machine, uint64_t address, Word value,
                                     ir::AtomicOp op) {
  auto* word = reinterpret_cast<Word*>(access(machine, address));
  switch (op) {
    case ir::AtomicOp::Exchange:
      return __atomic_exchange_n(word, value, __ATOMIC_SEQ_CST);
    case ir::AtomicOp::Add:
      return __atomic_fetch_add(word, value, __ATOMIC_SEQ_CST);
    case ir::AtomicOp::Sub:
      return __atomic_fetch_sub(word, value, __ATOMIC_SEQ_CST);
    case ir::AtomicOp::And:
      return __atomic_fetch_and(word, value, __ATOMIC_SEQ_CST);
    case ir::AtomicOp::Or:
      return __atomic_fetch_or(word, value, __ATOMIC_SEQ_CST);
    case ir::AtomicOp::Xor:
      return __atomic_fetch_xor(word, value, __ATOMIC_SEQ_CST);
    case ir::AtomicOp::Nand:
      break;
  }
  return __atomic_fetch_nand(word, value, __ATOMIC_SEQ_CST);
}

template <typename Word>
KIT_ALWAYS_INLINE Word atomic_cas(Machine& machine, uint64_t address, Word expected, Word desired) {
  return __sync_val_compare_and_swap(reinterpret_cast<Word*>(access(machine, address)), expected,
                                     desired);
}

KIT_ALWAYS_INLINE void fence(Machine& /*machine*/) {
  __atomic_thread_fence(__ATOMIC_SEQ_CST);
}

KIT_ALWAYS_INLINE uint64_t allocate(Machine& machine, uint64_t size, uint64_t alignment,
                                    uint64_t extent) {
  return reinterpret_cast<uint64_t>(
      allocate_on_stack(note_position(machine), size, alignment, extent));
}

KIT_ALWAYS_INLINE uint64_t save_stack(Machine& machine) {
  return reinterpret_cast<uint64_t>(machine.context->limit);
}

KIT_ALWAYS_INLINE void restore_stack(Machine& machine, std::byte* limit) {
  machine.context->limit = limit;
}

KIT_ALWAYS_INLINE uint64_t thread_local_address(const ThreadLocal* variable, uint64_t addend) {
  return find_thread_local(*variable) + addend;
}

KIT_ALWAYS_INLINE uint64_t translate(Machine& machine, uint64_t address, uint64_t size,
                                     bool is_write) {
  return translate_address(note_position(machine), address, size, is_write);
}

KIT_ALWAYS_INLINE Flow jump(Machine& machine, const std::byte* target) {
  machine.position = target;
  return Flow::Jumped;
}

template <typename Number, ir::Condition condition>
KIT_ALWAYS_INLINE Flow branch(Machine& machine, Number left, Number right,
                              const std::byte* target) {
  if (holds(condition, left, right)) {
    // Keeps this a branch. As a conditional move, it would delay every later operand.
    asm volatile("");
    return jump(machine, target);
  }
  return Flow::Next;
}

/// `count` targets follow the record, and then the one for any other index.
KIT_ALWAYS_INLINE Flow jump_table(Machine& machine, uint64_t index, uint64_t count) {
  const std::byte* entry = machine.position + (index < count ? index : count) * sizeof(Field);
  return jump(machine, entry + read_at<Field>(entry));
}

KIT_ALWAYS_INLINE Flow jump_indirect(Machine& machine, uint64_t token) {
  return jump(machine, access(machine, token));
}

KIT_ALWAYS_INLINE void check_room(Machine& machine, Frame* frame, const std::byte* code) {
  const auto extent = read_at<FrameExtent>(code - sizeof(FrameExtent));
  if (frame_bytes(frame, extent) > machine.context->limit) [[unlikely]] {
    raise_fault(note_position(machine), Fault::StackOverflow);
  }
}

KIT_ALWAYS_INLINE Frame* next_frame(Machine& machine, int64_t frame_size) {
  return reinterpret_cast<Frame*>(frame_bytes(machine.frame, frame_size));
}

KIT_ALWAYS_INLINE Called call(Machine& machine, const std::byte* code, int64_t frame_size) {
  Frame* frame = next_frame(machine, frame_size);
  check_room(machine, frame, code);
  frame->return_position = machine.position;
  frame->caller = machine.frame;
  frame->zero = 0;
  frame->self = frame;
  machine.context->frame = frame;
  machine.frame = frame;
  machine.position = code;
  return {};
}

KIT_ALWAYS_INLINE Flow tail_call(Machine& machine, const std::byte* code, int64_t frame_size,
                                 int64_t argument_count) {
  check_room(machine, machine.frame, code);
  const uint64_t* arguments = parameters_of(next_frame(machine, frame_size));
  for (int64_t index = 0; index < argument_count; ++index) {
    write_at(parameters_of(machine.frame) + index, read_at<uint64_t>(arguments + index));
  }
  return jump(machine, code);
}

/// The code at `address` if this machine can run it; else it calls the host, and gives null.
KIT_ALWAYS_INLINE const std::byte* find_code_or_call(Machine& machine, uint64_t address,
                                                     const CallSignature* signature,
                                                     int64_t frame_size) {
  const Callable* callee = callable_at(address);
  if (callee != nullptr && callee->image == machine.context->image) {
    machine.context->signature = signature;
    return callee->code;
  }
  uint64_t* arguments = parameters_of(next_frame(machine, frame_size));
  machine.latest = call_host(note_position(machine), address, *signature, arguments);
  // Nothing reads these after a call, and this spares saving them.
  machine.latest_double = 0;
  machine.latest_float = 0;
  deliver(machine.frame, machine.position, machine.latest);
  return nullptr;
}

KIT_ALWAYS_INLINE Called call_address(Machine& machine, uint64_t address,
                                      const CallSignature* signature, int64_t frame_size) {
  if (const std::byte* code = find_code_or_call(machine, address, signature, frame_size)) {
    call(machine, code, frame_size);
  }
  return {};
}

/// A host function returns here, so a `Return` follows.
KIT_ALWAYS_INLINE Called tail_call_address(Machine& machine, uint64_t address,
                                           const CallSignature* signature, int64_t frame_size,
                                           int64_t argument_count) {
  if (const std::byte* code = find_code_or_call(machine, address, signature, frame_size)) {
    tail_call(machine, code, frame_size, argument_count);
  }
  return {};
}

KIT_ALWAYS_INLINE void stage_arguments(Machine& machine, const CallSignature* signature,
                                       int64_t frame_size) {
  stage_memory_arguments(note_position(machine), *signature,
                         parameters_of(next_frame(machine, frame_size)));
}

KIT_ALWAYS_INLINE uint64_t enter_variadic(Machine& machine, const CallSignature* signature,
                                          uint64_t extent) {
  return save_variadic_arguments(note_position(machine), *signature, extent);
}

/// A value that fits no register is returned as its address in the dead frame.
KIT_ALWAYS_INLINE Flow return_value(Machine& machine, uint64_t value) {
  machine.position = machine.frame->return_position;
  machine.frame = machine.frame->caller;
  machine.context->frame = machine.frame;
  machine.latest = value;
  deliver(machine.frame, machine.position, value);
  return Flow::Jumped;
}

KIT_ALWAYS_INLINE Flow trap(Machine& machine, Fault fault) {
  raise_fault(note_position(machine), fault);
}

KIT_ALWAYS_INLINE void step(Machine& machine) {
  if (machine.context->steps_left == 0) [[unlikely]] {
    pause_run(note_position(machine));
  }
  --machine.context->steps_left;
}

KIT_ALWAYS_INLINE void count(Machine& /*machine*/, uint64_t* counter) {
  ++*counter;
}

KIT_ALWAYS_INLINE Flow exit_dispatch(Machine& machine) {
  machine.context->result = machine.latest;
  return Flow::Stopped;
}

}  // namespace kit::interp::semantics
