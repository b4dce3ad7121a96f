// The LP64D calling convention of RISC-V.
#pragma once

#include <cstdint>

#include "kit/abi/target.h"

namespace kit::abi {

extern const Target riscv64_linux;

namespace lp64d {
/// Of each class.
inline constexpr uint32_t argument_registers = 8;
}  // namespace lp64d

}  // namespace kit::abi
