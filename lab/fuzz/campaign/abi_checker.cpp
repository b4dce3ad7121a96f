// The checker of programs with two halves. Once one has failed, each pair of lanes becomes a lane,
// and the program as a whole shows what is right. So the judge and the reducer serve as they are.
#include <algorithm>

#include "kit/support/file.h"
#include "lab/differential/oracle/mismatch.h"
#include "lab/differential/text.h"
#include "lab/fuzz/abi/check.h"
#include "lab/fuzz/campaign/evidence.h"
#include "lab/fuzz/campaign/program_checker.h"

namespace lab::fuzz {
namespace {

class PairLane final : public Lane {
 public:
  explicit PairLane(const abi::Pair& pair)
      : Lane({.name = pair.name(), .family = "pairs", .slowness = pair.linker->traits().slowness}),
        pair_(pair) {}

  Outcome run(const Task& task, Sandbox& /*sandbox*/) const override {
    return abi::run_pair(pair_, kit::read_file(task.program->path),
                         {.program = task.program->options, .settings = {.limits = task.limits}});
  }

 private:
  abi::Pair pair_;
};

class AbiChecker final : public ProgramChecker {
 public:
  using ProgramChecker::ProgramChecker;

  Batch check(const Turn& turn) const override {
    Batch batch;
    for (abi::Checked& checked : abi::check_signatures(
             turn.seeds, panel_, options_.judging, find_generator(setup_.generator).signature)) {
      if (std::optional<Cause>& cause = checked.judgement.cause) {
        // The prototype would make each failure a symptom of its own.
        cause->message = cause->message.substr(0, cause->message.rfind(", in "));
      }
      add_case(batch, turn.seeds[batch.seed_count], std::move(checked.program), checked.judgement);
    }
    return batch;
  }

  /// One pair at a time, so that a fault in one compiler is not mixed up with a fault in another.
  std::optional<Evidence> confirm(const Specimen& specimen) const override {
    const std::string& text = specimen.evidence.program;
    for (const abi::Pair& pair : pairs_of(specimen.evidence)) {
      const Judgement judgement = judge_text(text, panel_for(pair), options_.judging.settings);
      if (is_finding(judgement.verdict)) {
        return describe(judgement, text);
      }
    }
    return std::nullopt;
  }

  Evidence reduce(const Evidence& evidence, double seconds) const override {
    for (const abi::Pair& pair : pairs_of(evidence)) {
      const auto is_pair = [&](const LaneReport& report) { return report.lane == pair.name(); };
      if (std::ranges::any_of(evidence.lanes, is_pair)) {
        const Panel panel = panel_for(pair);
        // tcc's linker lets both halves define a name, so it would not miss a guard, nor mind
        // a `main` that is outside them.
        const Words guards{std::string("#ifndef ") + abi::caller_macro,
                           std::string("#ifndef ") + abi::callee_macro};
        Evidence reduced = reduce_with(
            evidence,
            {.seconds = seconds, .panel = &panel, .may_fill_stack = false, .kept = guards});
        // These are how any such program makes its values and checks them.
        for (const char* trait : {"addition", "comparison", "initialiser", "logic", "loop"}) {
          std::erase(reduced.traits, trait);
        }
        return reduced;
      }
    }
    return evidence;
  }

  Retry retry(const Specimen& specimen) const override {
    Retry result = Retry::Unknown;
    for (const abi::Pair& pair : pairs_of(specimen.evidence)) {
      result = retry_on(specimen.evidence, panel_for(pair), {pair.name()});
      if (result != Retry::Passes) {
        break;
      }
    }
    return result;
  }

 private:
  /// The pairs of its suspects; all of them if it names none.
  std::vector<abi::Pair> pairs_of(const Evidence& evidence) const {
    std::vector<abi::Pair> pairs = abi::pairs_in(panel_);
    std::erase_if(pairs, [&](const abi::Pair& pair) {
      return !evidence.suspects.empty() && !(contains(evidence.suspects, pair.caller().name()) &&
                                             contains(evidence.suspects, pair.callee().name()));
    });
    return pairs;
  }

  static Panel panel_for(const abi::Pair& pair) {
    Panel panel = make_panel({.names = {"ref"}}, Language::C);
    panel.lanes.push_back(std::make_unique<PairLane>(pair));
    panel.witnesses.clear();
    return panel;
  }

  /// Either lane of a pair may be at fault, and kit-diff would give both halves to one of them.
  Evidence describe(const Judgement& judgement, std::string text) const override {
    Evidence evidence = evidence_of(judgement, std::move(text), Language::C);
    evidence.suspects.clear();
    for (const abi::Pair& pair : abi::pairs_in(panel_)) {
      const auto has_failed = [&](const LaneResult& lane) { return lane.name == pair.name(); };
      for (const Lane* lane : {pair.other, pair.linker}) {
        if (std::ranges::any_of(judgement.lanes, has_failed) &&
            !contains(evidence.suspects, lane->name())) {
          evidence.suspects.push_back(lane->name());
        }
      }
    }
    std::vector<const Lane*> lanes;
    for (const auto& lane : panel_.lanes) {
      if (contains(evidence.suspects, lane->name())) {
        lanes.push_back(lane.get());
      }
    }
    const JudgeOptions& judging = options_.judging;
    evidence.replay = option_words(lanes, judging.program, judging.settings.limits);
    evidence.replay.insert(evidence.replay.begin(),
                           {"kit-fuzz", "replay", "--generator", setup_.generator});
    sign(evidence);
    return evidence;
  }
};

}  // namespace

std::unique_ptr<Checker> make_abi_checker(const Generator& generator, const CheckOptions& options) {
  return std::make_unique<AbiChecker>(generator, options,
                                      abi::make_abi_panel(options.judging.lanes));
}

}  // namespace lab::fuzz
