// The C ABI of 32-bit WebAssembly, with WASI as the system.
#pragma once

#include "kit/abi/target.h"

namespace kit::abi {

/// In its `CallLayout`, a register is a parameter of the Wasm function, and both classes share one
/// sequence. The stack is the buffer of variadic arguments, whose address is one more parameter.
extern const Target wasm32_wasi;

}  // namespace kit::abi
