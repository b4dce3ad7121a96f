// `kit run` for a WebAssembly module.
#pragma once

#include <optional>

#include "kit/driver/commands.h"
#include "kit/interp/program.h"

namespace kit::driver {

/// Whether one of the words names a module, by its ending or by its first bytes.
bool names_wasm_module(Arguments words);

/// `words` are those before `--` but for the choice of engine, and `arguments` those after it.
int run_wasm(Arguments words, std::optional<interp::Dispatch> dispatch, Arguments arguments);

}  // namespace kit::driver
