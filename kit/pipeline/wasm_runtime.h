// The routines of kit/runtime/wasm, which every program for Wasm is linked with.
#pragma once

#include "kit/link/wasm_ld.h"

namespace kit::pipeline {

/// It goes after the program's own inputs. The linker drops what is not used.
link::WasmInput wasm_runtime();

}  // namespace kit::pipeline
