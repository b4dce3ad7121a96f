// What a function needs of its stack frame. Each CPU turns this into its own coordinates.
#pragma once

#include <cstdint>

#include "kit/abi/call_layout.h"
#include "kit/cg/legalize.h"
#include "kit/codegen/operands.h"

namespace kit::codegen {

inline constexpr uint32_t stack_alignment = cg::largest_stack_alignment;
/// Leaves room in a 32-bit displacement for an offset inside a slot.
inline constexpr uint64_t largest_frame = uint64_t{1} << 30;

struct Frame {
  /// How the function itself is called.
  const abi::CallLayout* layout = nullptr;
  /// The prologue saves the argument registers that `va_start` needs.
  bool variadic = false;
  /// False on the direct path, where `slots_size` grows until the prologue is emitted, last of
  /// all. Such a frame has a frame pointer, no saved registers and no outgoing area.
  bool is_known = false;
  /// Set whenever the stack pointer moves inside the body.
  bool uses_frame_pointer = true;
  bool makes_calls = true;
  /// The callee-saved registers that the body writes, apart from the frame pointer.
  RegisterSet saved;
  uint32_t slots_size = 0;
  uint32_t outgoing_size = 0;

  /// Slots are padded to eight bytes, so a part of an aggregate can move as a whole register.
  /// The legalizer has dealt with any alignment above the stack's.
  Address add_slot(uint64_t size, uint32_t alignment);
};

}  // namespace kit::codegen
