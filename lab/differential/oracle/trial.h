// One program on trial: its tapes, and the means to run it on any lane.
#pragma once

#include <deque>
#include <span>
#include <vector>

#include "lab/differential/judge.h"
#include "lab/differential/oracle/recording.h"

namespace lab {

struct Run {
  const Lane* lane = nullptr;
  /// Its program and tape may be null, for the trial's own.
  Task task;
  Outcome outcome;
  /// The lane was not asked for, so it is never a suspect.
  bool is_witness = false;
};

class Trial {
 public:
  /// Both outlive the trial.
  Trial(const Program& program, const Settings& settings)
      : program_(program), settings_(settings) {}

  const Program& program() const { return program_; }
  const Settings& settings() const { return settings_; }
  /// Made at the first call for each target.
  const Recording& recording(const kit::abi::Target& target);

  /// Runs each lane with the time that it deserves. The runs are in the order of `lanes`.
  std::vector<Run> run_panel(const Lanes& lanes);
  /// Fills in the outcomes, in parallel.
  void perform(std::span<Run> runs);
  Outcome perform(const Lane& lane, const Task& task);
  /// These two save forks for a caller that is itself a worker with no children. The first comes
  /// before any run; see `record_unguarded`.
  void record_here(const kit::abi::Target& target);
  Outcome perform_here(const Lane& lane, const Task& task);
  /// The outcome of a lane that is not on the panel. It runs only at the first call.
  const Outcome& consult(const Lane& lane);

 private:
  /// `prepare` is called just before each run starts, when earlier ones may have ended.
  void perform(const std::vector<Run*>& runs, Callback<void(Run&)> prepare);
  /// Sets the outcome if the run cannot start, and otherwise completes its task.
  bool make_ready(Run& run);
  void receive(Run& run, Outcome outcome);
  void retry_slow_lanes(std::vector<Run>& runs);

  const Program& program_;
  const Settings& settings_;
  std::deque<std::pair<const kit::abi::Target*, Recording>> recordings_;
  std::deque<Run> consulted_;
};

/// The time that `lane` should be given, going by what the finished runs needed; 0 with none.
double scaled_seconds(const Lane& lane, std::span<const Run> runs);

/// The reference evaluator's run, or null.
const Run* find_reference(std::span<const Run> runs);

}  // namespace lab
