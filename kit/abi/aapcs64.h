// The procedure call standard for AArch64.
#pragma once

#include <cstdint>

#include "kit/abi/target.h"

namespace kit::abi {

extern const Target aarch64_linux;

namespace aapcs64 {

/// Of each class.
inline constexpr uint32_t argument_registers = 8;
/// The position that stands for x8, which carries the address of a result in memory.
inline constexpr uint32_t result_pointer_position = 8;

// The layout of `va_list`. Each offset is negative, counts from the top of its register save
// area, and reaches zero when the registers are used up.
inline constexpr int32_t stack_field = 0;
inline constexpr int32_t integer_top_field = 8;
inline constexpr int32_t float_top_field = 16;
inline constexpr int32_t integer_offset_field = 24;
inline constexpr int32_t float_offset_field = 28;
inline constexpr int32_t integer_save_size = 8;
inline constexpr int32_t float_save_size = 16;

/// The alignment, 8 or 16, that a value has among the arguments.
uint32_t argument_alignment(const ir::Module& module, ir::Type type);

}  // namespace aapcs64

}  // namespace kit::abi
