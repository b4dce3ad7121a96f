// From a tape to the two outputs that are not machine code. Both throw a `Failure` that names what
// the output cannot express.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "kit/abi/target.h"
#include "kit/ir/tape.h"

namespace kit::pipeline {

/// C source, for a compiler with the data layout of `target`.
std::string translate_to_c(const ir::Tape& tape, const abi::Target& target);

/// A relocatable Wasm object, for `link::link_wasm`.
std::vector<uint8_t> translate_to_wasm(const ir::Tape& tape, const abi::Target& target);

}  // namespace kit::pipeline
