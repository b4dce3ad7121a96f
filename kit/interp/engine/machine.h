// The state that handlers work on, and the services that they call for whatever is rare or slow.
#pragma once

#include <cstddef>
#include <cstdint>
#include <cstring>

#include "kit/interp/engine/bytecode.h"
#include "kit/ir/op.h"

/// Handlers are built from many small functions, and must compile to one.
#define KIT_ALWAYS_INLINE [[gnu::always_inline]] inline

namespace kit::interp {

class Image;
struct CallSignature;
struct ThreadLocal;

/// Why a run stopped short.
enum class Fault : uint8_t {
  None,
  Abort,
  DivideByZero,
  DivideOverflow,
  BadAddress,
  BadLongJump,
  StackOverflow,
  InlineAssembly,
};

/// The part of a stack's state that handlers use.
struct Context {
  /// The end of the last step that could fault or call out, and its frame.
  const std::byte* position = nullptr;
  Frame* frame = nullptr;
  /// Frames grow up to here; `alloca` moves it down.
  std::byte* limit = nullptr;
  /// Of the latest call by address, for a variadic callee. Null if the host made it.
  const CallSignature* signature = nullptr;
  Image* image = nullptr;
  uint64_t steps_left = 0;
  uint64_t result = 0;
};

/// Lives in host registers.
struct Machine {
  /// While a step's function runs, just past that step's fields.
  const std::byte* position;
  Frame* frame;
  uint64_t latest;
  Context* context;
  double latest_double;
  float latest_float;
};

template <typename Value>
inline constexpr size_t value_size = sizeof(Value);  // NOLINT(bugprone-sizeof-expression)

template <typename Value>
KIT_ALWAYS_INLINE Value read_at(const void* address) {
  Value value;
  std::memcpy(&value, address, value_size<Value>);
  return value;
}

template <typename Value>
KIT_ALWAYS_INLINE void write_at(void* address, Value value) {
  std::memcpy(address, &value, value_size<Value>);
}

KIT_ALWAYS_INLINE std::byte* frame_bytes(Frame* frame, int64_t offset) {
  return reinterpret_cast<std::byte*>(frame) + offset;
}

KIT_ALWAYS_INLINE uint64_t* parameters_of(Frame* frame) {
  return reinterpret_cast<uint64_t*>(frame + 1);
}

/// Gives `value` to the call that ends at `position`.
KIT_ALWAYS_INLINE void deliver(Frame* frame, const std::byte* position, uint64_t value) {
  write_at(frame_bytes(frame, read_at<Field>(position - sizeof(Field))), value);
}

/// What a call needs to know of an interpreted function.
struct Callable {
  const std::byte* code = nullptr;
  Image* image = nullptr;
};

// The address of an interpreted function is one of a fixed pool of native entry points, so that the
// host can call it too. The pool belongs to the process, and so must the table of its targets.
inline constexpr size_t entry_point_count = 32768;
inline constexpr size_t entry_point_size = 8;
extern "C" [[gnu::visibility("hidden")]] const std::byte kit_interp_entry_points[];
[[gnu::visibility("hidden")]] extern const Callable* entry_point_targets[entry_point_count];

/// The interpreted function at `address`, or null.
KIT_ALWAYS_INLINE const Callable* callable_at(uint64_t address) {
  const uint64_t offset = address - reinterpret_cast<uint64_t>(kit_interp_entry_points);
  const uint64_t index = offset / entry_point_size;
  return index < entry_point_count ? entry_point_targets[index] : nullptr;
}

/// The f80 form of an IR value op. It is an immediate operand.
struct ExtendedOperation {
  ir::Op op = ir::Op::Nop;
  ir::Condition condition = ir::Condition::Eq;
  ir::Type result_type = ir::Type::Void;
  ir::Type source_type = ir::Type::Void;
  uint16_t padding = 0;
};

// Services. Each expects `context.position` to be up to date.

[[noreturn]] void raise_fault(Context& context, Fault fault);
/// Leaves the stack blocked at its position.
[[noreturn]] void pause_run(Context& context);
/// Moves `context.limit` down, but not into the `extent` bytes of the current frame.
std::byte* allocate_on_stack(Context& context, uint64_t size, uint64_t alignment, uint64_t extent);
/// A result that fits no register is put after the arguments, and its address is returned.
uint64_t call_host(Context& context, uint64_t address, const CallSignature& signature,
                   uint64_t* arguments);
/// Moves the arguments that are passed by address out of a frame that is about to be reused.
void stage_memory_arguments(Context& context, const CallSignature& signature, uint64_t* arguments);
/// Lays the current call's arguments out as native code would find them, below `context.limit`.
/// Returns the address of a `VariadicArea`.
uint64_t save_variadic_arguments(Context& context, const CallSignature& callee, uint64_t extent);
uint64_t find_thread_local(const ThreadLocal& variable);
uint64_t translate_address(Context& context, uint64_t address, uint64_t size, bool is_write);
/// An f80 source is given by its address, and an f80 result is written at `result`.
uint64_t evaluate_extended(ExtendedOperation operation, void* result, uint64_t left,
                           uint64_t right);

}  // namespace kit::interp
