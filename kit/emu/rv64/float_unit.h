// The helpers that give float instructions their exact results and flags.
#pragma once

#include "kit/arch/rv64/isa.h"
#include "kit/emu/cpu.h"

namespace kit::emu::rv64 {

/// For any float form that computes something, from `FmaddS` on. Its operands are the sources, with
/// singles unboxed, and last the instruction's rounding mode, which must lead to a valid one.
Helper float_helper(arch::rv64::Form form);

}  // namespace kit::emu::rv64
