#include "lab/fuzz/campaign/tape_screen.h"

#include <algorithm>
#include <cstring>

#include "lab/differential/process/wire.h"
#include "lab/differential/text.h"
#include "lab/differential/text_program.h"
#include "lab/fuzz/campaign/evidence.h"
#include "lab/fuzz/in_process/differential.h"
#include "lab/fuzz/tape/tape_generator.h"

namespace lab::fuzz {
namespace {

/// What the child that runs the engines has to say about one seed.
struct Note {
  size_t index = 0;
  /// Empty if the tape only traps.
  Words engines;
  std::string description;

  void fields(auto& wire) { wire(index, engines, description); }
};

/// Sent before each seed, so that it tells which one a crash or a hang belongs to.
struct EngineProgress {
  size_t next = 0;
  std::vector<Note> notes;
  /// For each seed that is done.
  std::vector<ExecutedOps> ops;

  void fields(auto& wire) { wire(next, notes, ops); }
};

constexpr size_t longest_description = 500;

Words in_process_lane_names() {
  Words names;
  for (const std::unique_ptr<Engine>& engine : make_kit_engines()) {
    names.push_back(engine->name());
  }
  return names;
}

class Screen {
 public:
  Screen(std::span<const uint64_t> seeds, const GeneratorOptions& generating, const Panel& panel,
         const JudgeOptions& judging, double deadline)
      : seeds_(seeds),
        generating_(generating),
        judging_(judging),
        deadline_(deadline),
        screenings_(seeds.size()) {
    const Words in_process = in_process_lane_names();
    LaneChoice others{.compilers = judging.lanes.compilers, .runners = judging.lanes.runners};
    for (const auto& lane : panel.lanes) {
      (std::ranges::count(in_process, lane->name()) != 0 ? engine_names_ : others.names)
          .push_back(lane->name());
    }
    batch_panel_ = make_panel(others, Language::Kir);
    for (Screening& screening : screenings_) {
      screening.lanes = engine_names_;
      screening.lanes.emplace_back("ref");
    }
  }

  std::vector<Screening> screen() {
    for (size_t next = 0; next < seeds_.size();) {
      next = run_engines_from(next);
    }
    // One tape with a long jump would cost the whole batch a lane that has none.
    const bool sets_jumps_apart = std::ranges::any_of(
        batch_panel_.lanes, [](const auto& lane) { return !lane->traits().has_long_jumps; });
    std::vector<size_t> plain;
    std::vector<size_t> jumping;
    for (size_t index = 0; index < seeds_.size() && has_other_lanes(); ++index) {
      if (screenings_[index].program.empty()) {
        (sets_jumps_apart && has_long_jump(index) ? jumping : plain).push_back(index);
      }
    }
    run_batch(plain, false);
    run_batch(jumping, true);
    return std::move(screenings_);
  }

 private:
  bool has_other_lanes() const { return batch_panel_.lanes.size() > 1; }

  std::string text_of(size_t index) const {
    return tape_text(tape_for_seed(seeds_[index], generating_), !generating_.portable);
  }

  std::string text_of_batch(std::span<const size_t> indices) const {
    std::vector<uint64_t> seeds;
    for (const size_t index : indices) {
      seeds.push_back(seeds_[index]);
    }
    return batch_for_seeds(seeds, generating_);
  }

  bool has_long_jump(size_t index) const {
    const auto is_jump = [](const kit::ir::Instruction& each) {
      return each.op == kit::ir::Op::Longjmp;
    };
    const kit::ir::Tape tape = tape_for_seed(seeds_[index], generating_);
    return std::ranges::any_of(tape.functions, [&](const kit::ir::Function& function) {
      return std::ranges::any_of(function.instructions, is_jump);
    });
  }

  void run_engines(size_t first, Channel& channel) const {
    Engines engines = make_kit_engines();
    std::erase_if(engines, [&](const std::unique_ptr<Engine>& engine) {
      return std::ranges::count(engine_names_, engine->name()) == 0;
    });
    Differential differential(std::move(engines));
    EngineProgress progress{first};
    for (; progress.next < seeds_.size(); ++progress.next) {
      channel.send(Wire::pack(progress));
      kit::ir::Tape tape = tape_for_seed(seeds_[progress.next], generating_);
      Note note{progress.next};
      const reference::OpCounts before = differential.counts();
      for (const Difference& difference : differential.check(tape)) {
        note.engines.push_back(difference.engine);
        note.description =
            (difference.engine + " " + difference.description).substr(0, longest_description);
      }
      progress.ops.push_back(ops_between(before, differential.counts()));
      // A batch has no traps, so a tape that ends in one meets the other lanes alone.
      if (!note.engines.empty() ||
          (has_other_lanes() && reference::evaluate(tape).ending == reference::Ending::Trap)) {
        progress.notes.push_back(std::move(note));
      }
    }
    channel.send(Wire::pack(progress));
  }

  /// Returns the first index that is still to do.
  size_t run_engines_from(size_t first) {
    Sandbox sandbox;
    const ProcessResult child =
        sandbox.call(tool_launch(judging_.settings.limits), [&](Channel& channel) {
          run_engines(first, channel);
          return 0;
        });
    const EngineProgress progress =
        child.message.empty() ? EngineProgress{first} : Wire::unpack<EngineProgress>(child.message);
    for (size_t done = 0; done < progress.ops.size(); ++done) {
      screenings_[first + done].ops = progress.ops[done];
    }
    for (const Note& note : progress.notes) {
      screenings_[note.index].program = text_of(note.index);
      if (!note.engines.empty()) {
        screenings_[note.index].suspicion = {in_process_kind,
                                             "in one process, " + note.description};
        screenings_[note.index].suspects = note.engines;
      }
    }
    if (progress.next == seeds_.size()) {
      return progress.next;
    }
    Screening& last = screenings_[progress.next];
    last.program = text_of(progress.next);
    // A limit is on all the seeds together, so only the judge can say that this one is at fault.
    if (child.exceeded == Limit::None) {
      last.suspicion = {in_process_kind,
                        std::string("the process that ran the tape ended: ") +
                            (child.signal != 0 ? strsignal(child.signal) : "it exited")};
      last.suspects = engine_names_;
    }
    return progress.next + 1;
  }

  Judgement judge_quickly(const std::string& text) const {
    const Settings settings{
        .limits = judging_.settings.limits, .rerun = false, .explain = false, .blame = false};
    return judge(TextProgram(text, Language::Kir, judging_.program).program(), batch_panel_,
                 settings);
  }

  /// Whether each lane gave a result, or would give none for any one of the tapes either.
  bool is_complete(const Judgement& judgement, bool has_jumps) const {
    for (size_t index = 0; index < judgement.lanes.size(); ++index) {
      const LaneResult& lane = judgement.lanes[index];
      const bool cannot_jump = has_jumps && lane.outcome.status == Status::Unsupported &&
                               !batch_panel_.lanes[index]->traits().has_long_jumps;
      if (!lane.is_comparable && lane.outcome.status != Status::Unavailable && !cannot_jump) {
        return false;
      }
    }
    return true;
  }

  /// Returns whether any of the seeds is left to the judge.
  bool run_batch(std::span<const size_t> indices, bool has_jumps) {
    if (indices.empty() || monotonic_seconds() >= deadline_) {
      for (const size_t index : indices) {
        screenings_[index].program = text_of(index);
      }
      return !indices.empty();
    }
    std::string text = text_of_batch(indices);
    const Judgement judgement = judge_quickly(text);
    if (is_complete(judgement, has_jumps) &&
        (judgement.verdict == Verdict::Agree || judgement.verdict == Verdict::Inconclusive)) {
      for (const size_t index : indices) {
        screenings_[index].verdict = engine_names_.empty() ? judgement.verdict : Verdict::Agree;
        screenings_[index].skips = skips_of(judgement);
        screenings_[index].lanes = compared_lanes(judgement);
        screenings_[index].lanes.insert(screenings_[index].lanes.end(), engine_names_.begin(),
                                        engine_names_.end());
      }
      return false;
    }
    bool is_explained = false;
    if (indices.size() > 1) {
      is_explained = run_batch(indices.first(indices.size() / 2), has_jumps);
      is_explained = run_batch(indices.subspan(indices.size() / 2), has_jumps) || is_explained;
    } else if (std::string alone = text_of(indices[0]);
               judge_quickly(alone).verdict != Verdict::Agree) {
      text = std::move(alone);
    }
    // If neither half shows the mismatch, the batch itself is the evidence.
    if (indices.size() == 1 || (!is_explained && judgement.verdict == Verdict::Mismatch)) {
      screenings_[indices[0]].program = std::move(text);
      return true;
    }
    return is_explained;
  }

  std::span<const uint64_t> seeds_;
  const GeneratorOptions& generating_;
  const JudgeOptions& judging_;
  const double deadline_;
  Words engine_names_;
  /// The reference evaluator and the lanes that are not engines.
  Panel batch_panel_;
  std::vector<Screening> screenings_;
};

}  // namespace

std::vector<Screening> screen_tapes(std::span<const uint64_t> seeds,
                                    const GeneratorOptions& generating, const Panel& panel,
                                    const JudgeOptions& judging, double deadline) {
  return Screen(seeds, generating, panel, judging, deadline).screen();
}

}  // namespace lab::fuzz
