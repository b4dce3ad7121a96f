// The lanes that run a WebAssembly module as a WASI program: kit's engines, and Node.
#pragma once

#include <string_view>

#include "lab/differential/lanes/registry.h"

namespace lab {

bool is_wasm_module(std::string_view start);

Lanes make_module_lanes(const LaneChoice& choice);

}  // namespace lab
