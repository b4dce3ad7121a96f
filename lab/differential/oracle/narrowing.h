// Narrows a mismatch between emulators to one instruction.
#pragma once

#include <optional>

#include "lab/differential/oracle/trial.h"

namespace lab {

/// For a program laid out as in instruction_sequences.h: the first instruction after which the two
/// lanes differ. It only runs the lanes, so it works for any emulator.
std::optional<Cause> narrow_to_instruction(const Trial& trial, const Run& suspect,
                                           const Run& other);

}  // namespace lab
