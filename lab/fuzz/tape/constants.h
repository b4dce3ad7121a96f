// Random constants that lean to the edges, where the faults are.
#pragma once

#include "kit/ir/type.h"
#include "kit/support/bits.h"
#include "lab/fuzz/choices.h"

namespace lab::fuzz {

/// The bits of an integer or a float, zero-extended. An f80 is always a valid encoding.
kit::UInt128 random_bits(Choices& choices, kit::ir::Type type);
/// Zero, one, infinity or NaN, of either sign: where identities and comparisons go wrong.
kit::UInt128 special_float(Choices& choices, kit::ir::Type type);
/// Near one in size and with all its bits in use, so that arithmetic on it rounds.
kit::UInt128 inexact_float(Choices& choices, kit::ir::Type type);

}  // namespace lab::fuzz
