// The libFuzzer targets. Each takes any bytes, and returns unless kit is wrong about them.
//
// A `Failure` that leaves a target is a finding, so a reader's target catches its refusals.
#pragma once

#include <cstdint>
#include <span>
#include <string_view>

#include "kit/ir/tape.h"
#include "lab/differential/process/callback.h"

namespace lab::fuzz {

using Bytes = std::span<const uint8_t>;

// For these the bytes are the decisions of the tape generator.
void fuzz_differential(Bytes input);
void fuzz_passes(Bytes input);
void fuzz_round_trip(Bytes input);

void fuzz_c_reader(Bytes input);
void fuzz_kir_reader(Bytes input);
/// A triple in the first line chooses the target.
void fuzz_assembler(Bytes input);
/// Objects, archives and shared libraries.
void fuzz_elf_reader(Bytes input);
void fuzz_macho_reader(Bytes input);
void fuzz_coff_reader(Bytes input);
/// Stack bytecode, as text or binary.
void fuzz_package_reader(Bytes input);
/// Programs for the emulator.
void fuzz_guest_loader(Bytes input);
/// A valid module is also compiled, and runs for a while in the interpreter.
void fuzz_wasm_reader(Bytes input);

/// Runs `step`, which may refuse its input with a `Failure` but may not call itself wrong.
/// Returns whether it ran to its end.
bool accepts(Callback<void()> step);

/// Throws unless the tape's text parses, and prints as the same text again. Gives what it parsed.
kit::ir::Tape through_text(const kit::ir::Tape& tape);

}  // namespace lab::fuzz
