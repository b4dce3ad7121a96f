// Builds the handler of each opcode from the operation table. Both dispatchers use these.
#pragma once

// Left to itself, GCC makes handlers share code, and turns their short loops into library calls.
#if defined(__GNUC__) && !defined(__clang__)
#pragma GCC optimize("no-crossjumping", "no-tree-tail-merge", "no-ipa-icf", "no-code-hoisting", \
                     "no-tree-loop-distribute-patterns")
#endif

#include <bit>
#include <type_traits>
#include <utility>

#include "kit/interp/engine/effects.h"
#include "kit/interp/engine/opcode_table.h"

namespace kit::interp::semantics {

/// The function that an operation's row names.
template <Operation operation>
inline constexpr std::nullptr_t function_of = nullptr;

#define KIT_FUNCTION(name, forms, ...) \
  template <>                          \
  inline constexpr auto function_of<Operation::name> = &__VA_ARGS__;
KIT_INTERP_OPERATIONS(KIT_FUNCTION)
#undef KIT_FUNCTION

template <typename Value, Form form>
KIT_ALWAYS_INLINE Value read_operand(const Machine& machine, const std::byte* field) {
  using enum Form;
  if constexpr (form == Register) {
    return read_at<Value>(frame_bytes(machine.frame, read_at<Field>(field)));
  } else if constexpr (form == SignedRegister) {
    return read_operand<int32_t, Register>(machine, field);
  } else if constexpr (form == UnsignedRegister) {
    return read_operand<uint32_t, Register>(machine, field);
  } else if constexpr (form == Immediate) {
    return read_at<Value>(field);
  } else if constexpr (form == Narrow) {
    return static_cast<Value>(read_at<Field>(field));
  } else if constexpr (form == Target) {
    return field + read_at<Field>(field);
  } else if constexpr (form == SignedLatest) {
    return static_cast<int32_t>(machine.latest);
  } else if constexpr (form == UnsignedLatest) {
    return static_cast<uint32_t>(machine.latest);
  } else if constexpr (std::is_same_v<Value, double>) {
    return machine.latest_double;
  } else if constexpr (std::is_same_v<Value, float>) {
    return machine.latest_float;
  } else {
    return static_cast<Value>(machine.latest);
  }
}

/// A register is always written whole, so that the CPU can forward the store to any later load.
template <bool transient, typename Value>
KIT_ALWAYS_INLINE void write_result(Machine& machine, Value value) {
  uint64_t word = 0;
  if constexpr (std::is_same_v<Value, double>) {
    machine.latest_double = value;
    word = __builtin_bit_cast(uint64_t, value);
  } else if constexpr (std::is_same_v<Value, float>) {
    machine.latest_float = value;
    word = __builtin_bit_cast(uint32_t, value);
  } else if constexpr (std::is_same_v<Value, Stored>) {
    word = static_cast<uint64_t>(value);
  } else {
    word = static_cast<uint64_t>(value);  // NOLINT(bugprone-signed-char-misuse): it extends.
    machine.latest = word;
  }
  if constexpr (!transient) {
    deliver(machine.frame, machine.position, word);
  }
}

template <typename Result>
inline constexpr bool has_result = !std::is_void_v<Result> && !std::is_same_v<Result, Flow>;

/// Takes the function of an operation apart.
template <typename Function>
struct Signature;

template <typename Returned, typename... Operands>
struct Signature<Returned (*const)(Operands...)> {
  using Result = Returned;
  template <template <typename...> typename List>
  using With = List<Operands...>;
  static constexpr bool is_pure = true;
};

template <typename Returned, typename... Operands>
struct Signature<Returned (*const)(Machine&, Operands...)>
    : Signature<Returned (*const)(Operands...)> {
  static constexpr bool is_pure = false;
};

template <Operation operation>
using SignatureOf = Signature<decltype(function_of<operation>)>;

constexpr size_t field_offset(Step step, size_t operand) {
  size_t offset = 0;
  for (size_t index = 0; index < operand; ++index) {
    offset += encoded_size(step.forms[index]);
  }
  return offset;
}

template <typename... Operands>
struct StepRunner {
  using Indices = std::index_sequence_for<Operands...>;

  template <Step step, size_t... index>
  KIT_ALWAYS_INLINE static auto apply(Machine& machine, [[maybe_unused]] const std::byte* fields,
                                      std::index_sequence<index...> /*indices*/) {
    constexpr auto function = function_of<step.operation>;
    [[maybe_unused]] constexpr size_t offsets[] = {field_offset(step, index)..., 0};
    if constexpr (SignatureOf<step.operation>::is_pure) {
      return function(read_operand<Operands, step.forms[index]>(
          machine, fields + std::integral_constant<size_t, offsets[index]>::value)...);
    } else {
      return function(
          machine, read_operand<Operands, step.forms[index]>(
                       machine, fields + std::integral_constant<size_t, offsets[index]>::value)...);
    }
  }
};

/// Runs the step whose fields are at the machine's position.
template <Step step>
KIT_ALWAYS_INLINE Flow run_step(Machine& machine) {
  using Result = typename SignatureOf<step.operation>::Result;
  using Runner = typename SignatureOf<step.operation>::template With<StepRunner>;
  constexpr typename Runner::Indices indices;
  constexpr size_t size = field_offset(step, most_operands) +
                          (has_result<Result> && !step.transient ? sizeof(Field) : 0);

  const std::byte* fields = machine.position;
  machine.position += size;
  if constexpr (std::is_same_v<Result, Flow>) {
    return Runner::template apply<step>(machine, fields, indices);
  } else if constexpr (std::is_void_v<Result> || std::is_same_v<Result, Called>) {
    Runner::template apply<step>(machine, fields, indices);
    return std::is_void_v<Result> ? Flow::Next : Flow::Jumped;
  } else {
    write_result<step.transient>(machine, Runner::template apply<step>(machine, fields, indices));
    return Flow::Next;
  }
}

template <size_t fused, size_t index = 0>
KIT_ALWAYS_INLINE Flow run_sequence(Machine& machine) {
  constexpr const Sequence& sequence = table::fused_sequences[fused];
  const Flow flow = run_step<sequence.steps[index]>(machine);
  if constexpr (index + 1 < sequence.length) {
    if (flow == Flow::Next) {
      return run_sequence<fused, index + 1>(machine);
    }
  }
  return flow;
}

/// Runs the record at the machine's position, and leaves the position at the next one to run.
template <size_t opcode>
KIT_ALWAYS_INLINE Flow run_record(Machine& machine) {
  machine.position += sizeof(Header);
  if constexpr (opcode < table::single_count) {
    return run_step<table::single_steps[opcode]>(machine);
  } else {
    return run_sequence<opcode - table::single_count>(machine);
  }
}

}  // namespace kit::interp::semantics
