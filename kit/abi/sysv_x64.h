// The System V ABI for x86-64.
#pragma once

#include <cstdint>

#include "kit/abi/target.h"

namespace kit::abi {

extern const Target x86_64_linux;
extern const Target x86_64_macos;

namespace sysv_x64 {

inline constexpr Capabilities capabilities{.count_zeros = true, .byte_swap = true, .rotate = true};
inline constexpr std::string_view cpu_macros[] = {"__x86_64__=1", "__x86_64=1", "__amd64__=1",
                                                  "__amd64=1"};

/// The points on which a system may depart from the psABI, whose own choices are the defaults.
struct Rules {
  /// A named i128 that finds one integer register left keeps later arguments out of it.
  bool loses_last_register = false;
  /// Where a union has an integer over the low half of a `long double`, the high half takes a float
  /// register. If not, the union is in memory.
  bool splits_long_double = false;
};

/// Also for a signature that asks for Microsoft's convention.
CallLayout lay_out_call(const ir::Module& module, const ir::Signature& signature,
                        const Rules& rules);

// The layout of `va_list` and of the register save area that it points to.
inline constexpr uint32_t integer_argument_registers = 6;
inline constexpr uint32_t float_argument_registers = 8;
inline constexpr int32_t integer_offset_field = 0;
inline constexpr int32_t float_offset_field = 4;
inline constexpr int32_t overflow_area_field = 8;
inline constexpr int32_t save_area_field = 16;
inline constexpr uint32_t integer_save_size = 8;
inline constexpr uint32_t float_save_size = 16;
inline constexpr uint32_t integer_save_end = integer_argument_registers * integer_save_size;
inline constexpr uint32_t save_area_size =
    integer_save_end + float_argument_registers * float_save_size;

}  // namespace sysv_x64

}  // namespace kit::abi
