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

/// Also for a signature that asks for Microsoft's convention.
/// What becomes of the last integer register when a named i128 finds only that one left.
enum class LastRegister : uint8_t { StaysFree, IsLost };

CallLayout lay_out_call(const ir::Module& module, const ir::Signature& signature,
                        LastRegister last_register);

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
