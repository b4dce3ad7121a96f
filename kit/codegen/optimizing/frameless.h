// Shrink-wrapping: checks the optimizer's choice of blocks to run before the prologue.
//
// Those blocks include the entry, and no other block leads to one of them. A block that follows
// one has no other kind of predecessor. The prologue is just after its `BlockStart`, so that the
// moves on the edges into it are frameless too.
#pragma once

#include "kit/codegen/frame.h"
#include "kit/codegen/optimizing/allocator.h"

namespace kit::codegen {

/// Fills in `framed_from` of the blocks, and `prologues`. Returns false, with both cleared, if the
/// selected code does not allow the optimizer's choice.
bool plan_frameless_blocks(MachineFunction& function, const Frame& frame);

/// Whether no value is in a spill slot before the prologue.
bool fits_frameless_blocks(const MachineFunction& function, const Allocation& allocation);

/// Puts the prologue back at the entry.
void clear_frameless_blocks(MachineFunction& function);

}  // namespace kit::codegen
