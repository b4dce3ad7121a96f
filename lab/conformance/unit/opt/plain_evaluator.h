// Evaluates a block of value ops with the host's own arithmetic, sharing nothing with the folder.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "kit/opt/function.h"

namespace kit::opt::test {

struct Sample {
  uint64_t x = 0;
  uint64_t y = 0;
};

struct Answer {
  uint64_t bits = 0;
  /// A division met an edge, or a conversion was out of range. `bits` is then 0.
  bool is_at_edge = false;

  bool operator==(const Answer&) const = default;
};

/// What a function of one block returns for each pair of parameters. Arithmetic gives one NaN.
std::vector<Answer> evaluate(const Function& function, std::span<const Sample> samples);

}  // namespace kit::opt::test
