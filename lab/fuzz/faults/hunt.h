// Hunting one planted fault: fresh tapes go through the in-process differential until one shows it.
#pragma once

#include <cstdint>
#include <string>

#include "lab/fuzz/faults/fault.h"

namespace lab::fuzz {

struct HuntLimits {
  uint64_t first_seed = 1;
  uint64_t cases = UINT64_MAX;
  /// Of processor time.
  double seconds = 0;
};

struct Hunt {
  enum class Result : uint8_t {
    Caught,
    Survived,
    /// The compiler failed, or the tape shows a difference without the fault too.
    Spoiled,
  };

  Result result = Result::Spoiled;
  /// The tapes tried, of which the last is the one that showed something.
  uint64_t cases = 0;
  /// Those of them whose code had the fault.
  uint64_t planted_cases = 0;
  double seconds = 0;
  /// One line, unless the fault survived.
  std::string evidence;

  template <typename Wire>
  void fields(Wire& wire) {
    wire(result, cases, planted_cases, seconds, evidence);
  }
};

/// Call it only in a job of `Workers`. Faulty code runs in a sandbox, as it may wreck its process.
Hunt hunt(const Fault& fault, const HuntLimits& limits);

}  // namespace lab::fuzz
