// The RISC-V code generator.
#pragma once

#include "kit/codegen/native_target.h"

namespace kit::arch::rv64 {

extern const codegen::Backend backend;

}  // namespace kit::arch::rv64
