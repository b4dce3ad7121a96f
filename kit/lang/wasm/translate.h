// The WebAssembly front end: turns a valid module into IR for the host.
#pragma once

#include <string_view>

#include "kit/ir/cg_target.h"
#include "kit/ir/module.h"
#include "kit/lang/wasm/bindings.h"

namespace kit::lang::wasm {

/// `void (uint32_t type, uint64_t code)`: calls an exported function or the start function, whose
/// type has this index in the module, with `CallState::words`.
inline constexpr std::string_view entry_symbol = "__kit_wasm_call";
/// A word for each function: its code if its record lacks that and may come to need it, else 0.
inline constexpr std::string_view code_symbol = "__kit_wasm_code";

/// The result defines only those two symbols externally. Ends with `target.finish()`.
void translate(const Module& module, const Bindings& bindings, ir::Module& tables,
               ir::CgTarget& target);

}  // namespace kit::lang::wasm
