// The procedure call standard for AArch64.
#pragma once

#include <cstdint>

#include "kit/abi/target.h"

namespace kit::abi {

extern const Target aarch64_linux;
extern const Target arm64_macos;
extern const Target aarch64_windows;

namespace aapcs64 {

inline constexpr Capabilities capabilities{.popcount = true,
                                           .count_zeros = true,
                                           .byte_swap = true,
                                           .rotate = true,
                                           .unsigned_float_conversions = true};
inline constexpr std::string_view cpu_macros[] = {
    "__aarch64__=1",
    "__AARCH64EL__=1",
    "__AARCH64_CMODEL_SMALL__=1",
    "__ARM_64BIT_STATE=1",
    "__ARM_ARCH=8",
    "__ARM_ARCH_8A=1",
    "__ARM_ARCH_ISA_A64=1",
    "__ARM_ARCH_PROFILE=65",
    "__ARM_FEATURE_CLZ=1",
    "__ARM_FEATURE_IDIV=1",
    "__ARM_FEATURE_UNALIGNED=1",
    "__ARM_FP=12",
    "__ARM_PCS_AAPCS64=1",
    "__ARM_SIZEOF_MINIMAL_ENUM=4",
};

/// The points on which a system may depart from the standard, whose own choices are the defaults.
struct Rules {
  /// If not, a record's own alignment counts, and one that has no members is not passed.
  bool is_standard = true;
  bool uses_registers = true;
  bool uses_float_registers = true;
  bool aligns_register_pairs = true;
  /// A value may begin in x7 and end on the stack.
  bool splits = false;
  bool packs_stack = false;
};

CallLayout lay_out_call(const ir::Module& module, const ir::Signature& signature,
                        const Rules& named, const Rules& variadic);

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
