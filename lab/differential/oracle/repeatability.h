// Finds the lanes that differ from themselves.
#pragma once

#include <optional>
#include <span>
#include <vector>

#include "lab/differential/oracle/trial.h"

namespace lab {

/// Whether the program imports a function that tells the time of day.
bool reads_clock(std::span<const Run> runs);

/// For each run, a later outcome that contradicts it, if there was one.
using Contradictions = std::vector<std::optional<Outcome>>;

/// Runs the lanes again at other addresses, and in a later second if the time may matter. A run
/// that was stopped before and finishes now takes its new outcome.
Contradictions rerun(Trial& trial, std::span<Run> runs);

}  // namespace lab
