// Chooses the interpreter's fused sequences from profiles of programs.
#pragma once

#include <cstddef>
#include <span>
#include <string>
#include <vector>

#include "kit/interp/program.h"
#include "lab/differential/process/words.h"

namespace lab::bench {

using Profile = std::vector<kit::interp::ProfiledRun>;

/// Runs a program in the interpreter. `command` is its sources, then optionally `--` and its
/// arguments. Throws a `Failure` unless it returns 0 from `main`.
Profile profile_program(const Words& command);

struct FusionOptions {
  size_t count = 0;
  /// A sequence is chosen only if this many of the programs run its operations in a row, at any
  /// widths and in any forms.
  size_t fewest_programs = 1;
};

struct FusionChoice {
  /// Each is a list of steps. They are sorted.
  std::vector<Words> sequences;
  /// With them, how many dispatches each step takes, as a mean over the programs.
  double dispatches_per_step = 1;
};

FusionChoice choose_sequences(std::span<const Profile> profiles, const FusionOptions& options);

}  // namespace lab::bench
