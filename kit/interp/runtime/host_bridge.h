// The only part of the interpreter that knows the host's registers. It turns a description of a
// call into a native call, and a native call of an entry point into such a description.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>

#include "kit/abi/call_layout.h"
#include "kit/abi/sysv_x64.h"

namespace kit::interp {

/// The registers and stack of one native call. It begins with `va_list`'s register save area.
struct alignas(16) HostCall {
  using Vector = std::array<std::byte, abi::sysv_x64::float_save_size>;

  std::array<uint64_t, abi::sysv_x64::integer_argument_registers> integers;
  std::array<Vector, abi::sysv_x64::float_argument_registers> floats;
  std::byte* stack;
  uint64_t stack_size;
  uint64_t stack_alignment;
  uint64_t extended_result_count;
  std::array<uint64_t, 2> integer_results;
  std::array<Vector, 2> float_results;
  std::array<Vector, 2> extended_results;

  /// At least a word may be read or written at each of these.
  std::byte* argument(const abi::Part& part) {
    if (part.place == abi::Place::IntegerRegister) {
      return reinterpret_cast<std::byte*>(&integers[part.position]);
    }
    return part.place == abi::Place::Stack ? stack + part.position : floats[part.position].data();
  }
  std::byte* result(const abi::Part& part) {
    if (part.place == abi::Place::IntegerRegister) {
      return reinterpret_cast<std::byte*>(&integer_results[part.position]);
    }
    auto& vectors = part.place == abi::Place::X87Register ? extended_results : float_results;
    return vectors[part.position].data();
  }
};

struct HostVaList {
  uint32_t integer_offset;
  uint32_t float_offset;
  std::byte* overflow_area;
  HostCall* save_area;
};

/// The state after the arguments that `fixed` describes.
HostVaList start_va_list(HostCall& call, const abi::CallLayout& fixed);

/// What a variadic function sets up when it is entered.
struct VariadicArea {
  /// `va_start` copies this.
  HostVaList start;
  /// The stack's limit before the area was allocated.
  std::byte* previous_limit;
};

extern "C" {
/// Calls `function` with the arguments in `call`, and fills in its results.
void kit_interp_call_host(HostCall* call, uint64_t function);
/// Every entry point calls this, with an address inside itself. It fills in the results.
void kit_interp_enter(HostCall* call, uint64_t entry_point);
}

}  // namespace kit::interp
