// Random tapes that are well formed, terminate and have one defined result, all by construction.
//
// A tape's `main` takes nothing and returns an i64, unless it traps. That and the last contents of
// the data symbol `state` depend on everything that it computed, but on no address and on no bit of
// a computed NaN.
#pragma once

#include <cstdint>
#include <span>
#include <string_view>

#include "kit/ir/tape.h"
#include "kit/support/flag_set.h"
#include "lab/fuzz/choices.h"

namespace kit::abi {
struct Target;
}

namespace lab::fuzz {

/// Each tape uses a random subset, since a fault that one feature shows, another often hides.
enum class Feature : uint8_t {
  NarrowIntegers,
  WideIntegers,
  Floats,
  QuadFloats,
  /// f80, where the target has it.
  ExtendedFloats,
  Pointers,
  Aggregates,
  /// Most leaves are constants, so that the optimizer folds them.
  Constants,
  RegisterPressure,
  AddressedLocals,
  Memory,
  BlockOperations,
  BitFields,
  Atomics,
  ThreadLocals,
  Alloca,
  Branches,
  Loops,
  Scopes,
  Switches,
  /// Arbitrary graphs of blocks, irreducible ones included.
  Gotos,
  ComputedGotos,
  Calls,
  ManyArguments,
  Variadics,
  TailCalls,
  Recursion,
  HostCalls,
  Setjmp,
  Hints,
  Traps,
  /// Divisions and conversions may meet the edges at which CPUs differ.
  TargetEdges,
};
using Features = kit::FlagSet<Feature, uint64_t>;

/// Without these, a seed gives the same instructions and the same result on every CPU.
inline constexpr Features unportable_features{Feature::ExtendedFloats, Feature::TargetEdges};

struct TapeOptions {
  /// Null for the host.
  const kit::abi::Target* target = nullptr;
  Features forbidden;
};

inline constexpr std::string_view state_symbol = "state";
inline constexpr size_t least_instruction_count = 200;

kit::ir::Tape generate_tape(Choices& choices, const TapeOptions& options = {});

/// One program that runs the tapes of many seeds, for lanes that are slow to start. They are made
/// without traps. Seed N leaves its result in `seedN_result` and its memory in `seedN_state`.
kit::ir::Tape generate_batch(std::span<const uint64_t> seeds, const TapeOptions& options = {});

size_t count_instructions(const kit::ir::Tape& tape);

}  // namespace lab::fuzz
