// The checker of tapes, most of which never reach the judge.
#include <algorithm>
#include <cmath>

#include "lab/fuzz/campaign/evidence.h"
#include "lab/fuzz/campaign/program_checker.h"
#include "lab/fuzz/campaign/tape_screen.h"

namespace lab::fuzz {
namespace {

Judgement judgement_by(const Screening& screening) {
  return {
      .verdict = Verdict::Mismatch, .cause = screening.suspicion, .suspects = screening.suspects};
}

class TapeChecker final : public ProgramChecker {
 public:
  using ProgramChecker::ProgramChecker;

  Batch check(const Turn& turn) const override {
    Batch batch;
    for (Screening& screening : screen(turn.seeds, turn.deadline)) {
      const uint64_t seed = turn.seeds[batch.seed_count];
      const bool needs_judge = !screening.program.empty() && !screening.suspicion;
      if (needs_judge && batch.seed_count > 0 && monotonic_seconds() >= turn.deadline) {
        break;
      }
      Judgement judgement{.verdict = screening.verdict};
      if (needs_judge) {
        judgement = judge_text(screening.program, panel_, quick_settings());
        screening.lanes = compared_lanes(judgement);
      } else if (screening.suspicion) {
        judgement = judgement_by(screening);
      }
      for (const std::string& skip : screening.skips) {
        batch.tally.skips.add(skip);
      }
      // The same lanes make the same name, whichever way they came.
      std::ranges::sort(screening.lanes);
      count_ops(batch.tally.ops, screening.ops, screening.lanes);
      add_case(batch, seed, std::move(screening.program), judgement);
    }
    return batch;
  }

  std::optional<Evidence> confirm(const Specimen& specimen) const override {
    std::optional<Evidence> evidence = ProgramChecker::confirm(specimen);
    if (evidence || specimen.evidence.kind != in_process_kind) {
      return evidence;
    }
    const Screening screening = screen({&specimen.seed, 1}).front();
    return screening.suspicion ? std::optional(describe(judgement_by(screening), screening.program))
                               : std::nullopt;
  }

  Retry retry(const Specimen& specimen) const override {
    if (specimen.evidence.kind == in_process_kind && screen({&specimen.seed, 1})[0].suspicion) {
      return Retry::Fails;
    }
    return ProgramChecker::retry(specimen);
  }

 private:
  std::vector<Screening> screen(std::span<const uint64_t> seeds, double deadline = INFINITY) const {
    return screen_tapes(seeds, options_.generating, panel_, options_.judging, deadline);
  }
};

}  // namespace

std::unique_ptr<Checker> make_tape_checker(const Generator& generator, const CheckOptions& options,
                                           Panel panel) {
  return std::make_unique<TapeChecker>(generator, options, std::move(panel));
}

}  // namespace lab::fuzz
