// Random instructions and values that every RV64GC machine must agree on.
#pragma once

#include "lab/fuzz/choices.h"
#include "lab/fuzz/rv64/code.h"

namespace lab::fuzz::rv64 {

/// At least `count` instructions, which run to their end from any place and never fault. They keep
/// the register `base`, which points at the only memory that they access.
Code random_body(Choices& choices, uint8_t base, unsigned count, bool prefers_singles);

// These favour the values at which arithmetic goes wrong.
uint64_t random_integer(Choices& choices);
/// The bits of a float register.
uint64_t random_float(Choices& choices, bool is_single);
/// With a valid rounding mode.
uint64_t random_fcsr(Choices& choices);

}  // namespace lab::fuzz::rv64
