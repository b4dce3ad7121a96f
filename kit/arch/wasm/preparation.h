// What is done to a tape for Wasm before the legalizer sees it. New operands are put in `arena`.
#pragma once

#include "kit/cg/builder.h"
#include "kit/ir/tape.h"

namespace kit::arch::wasm {

/// A module has one thread, so atomics become plain accesses. Throws a `Failure` that names what
/// Wasm cannot express.
void restrict_to_wasm(ir::Function& function, const ir::Module& module, Arena& arena);

// A tape whose pointers have 8 bytes keeps its data layout: each holds a 32-bit address in its low
// half, and zero in its high half.

/// Throws a `Failure` if the tape would hand the C library a `long` that cannot be converted.
void check_wide_tape(const ir::Tape& tape);
/// `module` is a copy of the tape's, for 4-byte pointers.
void narrow_pointers(ir::Function& function, const ir::Tape& tape, ir::Module& module,
                     Arena& arena);
void narrow_pointers(ir::DataDefinition& data, Arena& arena);

/// Defines the functions through which wasi-libc starts and ends the tape's program.
void add_entry_points(const ir::Tape& tape, cg::Builder& builder);

}  // namespace kit::arch::wasm
