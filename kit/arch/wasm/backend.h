// The WebAssembly back end.
#pragma once

#include <cstdint>
#include <vector>

#include "kit/abi/target.h"
#include "kit/ir/tape.h"

namespace kit::arch::wasm {

/// The bytes of a relocatable object. The tape's pointers may have 4 bytes or 8. Throws a `Failure`
/// that names whatever Wasm cannot express.
std::vector<uint8_t> compile(const ir::Tape& tape, const abi::Target& target);

}  // namespace kit::arch::wasm
