// Times commands under Google Benchmark, in random order, and checks what they print.
#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include "lab/bench/results.h"

namespace lab::bench {

struct MeasureOptions {
  uint64_t repetitions = 0;
  /// More flags for Google Benchmark.
  Words benchmark_flags;
};

struct Measurements {
  std::vector<Series> series;
  /// A line for each entry that has no series: it went wrong, or its tool is not installed.
  Words failures;
  Words unavailable;

  void fields(auto& wire) { wire(series, failures, unavailable); }
};

/// Prints a line for each entry as it is finished.
Measurements measure(std::span<const Entry> entries, const MeasureOptions& options);

/// The output of a command that succeeds, and otherwise nothing.
std::string output_of(const Words& command);

}  // namespace lab::bench
