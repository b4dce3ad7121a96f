// Microsoft's calling convention for x86-64.
#pragma once

#include <cstdint>

#include "kit/abi/target.h"

namespace kit::abi {

extern const Target x86_64_windows;

namespace win64_x64 {

inline constexpr uint32_t slot_size = 8;
/// Where rcx, rdx, r8 and r9 are in System V's sequence, which the CPU has for both conventions.
inline constexpr uint32_t integer_positions[] = {3, 2, 4, 5};

CallLayout lay_out_call(const ir::Module& module, const ir::Signature& signature);

}  // namespace win64_x64

}  // namespace kit::abi
