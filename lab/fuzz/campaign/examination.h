// What a worker does with one specimen, and what the campaign makes of the answer.
#pragma once

#include <optional>

#include "lab/fuzz/campaign/checker.h"

namespace lab::fuzz {

struct Examination {
  Retry result = Retry::Unknown;
  /// What replaces the specimen's own.
  std::optional<Evidence> evidence;

  void fields(auto& wire) { wire(result, evidence); }
};

/// Confirms a pending specimen, or tries an old one again. If it fails and is not fully reduced,
/// it is reduced for at most `seconds`.
Examination examine(const Checker& checker, const Specimen& specimen, double seconds);

void apply(Examination examination, Specimen& specimen, uint64_t run);

}  // namespace lab::fuzz
