// Tells a change between two runs from noise.
#pragma once

#include <cstdint>
#include <vector>

#include "lab/bench/results.h"

namespace lab::bench {

enum class Verdict : uint8_t { Noise, Improvement, Regression, Untested };

struct Change {
  Figure before;
  Figure after;
  double p_value = 1;
  /// `Untested` if a side has only one repetition.
  Verdict verdict = Verdict::Noise;
};

/// Compares the tracked figures that follow from the measurements that both runs have. A change
/// counts if it is by more than `threshold`, a fraction, and significant at 1% over all the figures
/// together.
std::vector<Change> compare_runs(const Run& before, const Run& after, double threshold);

}  // namespace lab::bench
