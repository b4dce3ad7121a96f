// The x86-64 code generator.
#pragma once

#include "kit/codegen/native_target.h"

namespace kit::arch::x64 {

extern const codegen::Backend backend;

}  // namespace kit::arch::x64
