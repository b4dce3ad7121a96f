// The AArch64 backend.
#pragma once

#include "kit/codegen/native_target.h"

namespace kit::arch::aa64 {

extern const codegen::Backend backend;

}  // namespace kit::arch::aa64
