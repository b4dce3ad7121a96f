// Random tapes as C programs, for any compiler.
#pragma once

#include <cstdint>
#include <string>

namespace lab::fuzz {

/// A program that prints one checksum, which is the same on every 64-bit CPU. Beyond C11 it needs
/// only the attributes `aligned` and `packed`, and empty structs.
std::string tape_in_c(uint64_t seed);

}  // namespace lab::fuzz
