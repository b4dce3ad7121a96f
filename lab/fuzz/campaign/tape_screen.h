// Clears most tapes far faster than the judge could, and leaves it the rest.
//
// The interpreter and the JIT take many tapes in one process. Every other lane costs a link and a
// process, so it takes them as one program, which is halved if anything is amiss.
#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "lab/differential/command_line.h"
#include "lab/fuzz/campaign/op_coverage.h"
#include "lab/fuzz/generator.h"

namespace lab::fuzz {

struct Screening {
  /// What the judge should look at; empty if the lanes agree on this seed.
  std::string program;
  /// A fault that the interpreter or the JIT has shown here.
  std::optional<Cause> suspicion;
  Words suspects;
  /// If they agree: `Inconclusive` when only one lane gave a result.
  Verdict verdict = Verdict::Agree;
  /// If they agree: the lanes that gave no result, and why.
  Words skips;
  /// If they agree: the others.
  Words lanes;
  ExecutedOps ops;
};

/// One for each seed. `panel` has the lane `ref`. Call it in a worker. No batch is started
/// after `deadline`, and its seeds are then left to the judge.
std::vector<Screening> screen_tapes(std::span<const uint64_t> seeds,
                                    const GeneratorOptions& generating, const Panel& panel,
                                    const JudgeOptions& judging, double deadline);

}  // namespace lab::fuzz
