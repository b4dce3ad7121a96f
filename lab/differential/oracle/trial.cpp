#include "lab/differential/oracle/trial.h"

#include <algorithm>

#include "lab/differential/process/wire.h"
#include "lab/differential/process/workers.h"

namespace lab {
namespace {

/// A lane gets this many times what its slowness predicts.
constexpr double time_margin = 4;
/// Once one lane has used all of its time, the program probably never ends. Later lanes get this
/// share, which is enough to show that the first one was wrong.
constexpr double doubtful_share = 0.05;
/// Trying again is worth it only with this much more time.
constexpr double worthwhile_increase = 1.5;

bool ran_out_of_time(const Outcome& outcome) {
  return outcome.started && (outcome.limit == Limit::Time || outcome.limit == Limit::Steps);
}

/// Fast lanes go first, as they tell soonest how long the program takes. Among equals an outside
/// compiler leads, as it is the least likely to loop by mistake.
bool starts_before(const Run* left, const Run* right) {
  const auto rank = [](const LaneTraits& traits) {
    return std::pair(traits.slowness, traits.engine != Engine::Outside);
  };
  return rank(left->lane->traits()) < rank(right->lane->traits());
}

std::vector<Run*> addresses_of(std::span<Run> runs) {
  std::vector<Run*> addresses;
  for (Run& run : runs) {
    addresses.push_back(&run);
  }
  return addresses;
}

}  // namespace

double scaled_seconds(const Lane& lane, std::span<const Run> runs) {
  double native_seconds = 0;
  double longest = 0;
  for (const Run& run : runs) {
    if (run.outcome.started && run.outcome.finished()) {
      native_seconds =
          std::max(native_seconds, run.outcome.cpu_seconds / run.lane->traits().slowness);
      // Time spent asleep is the same on every lane.
      longest = std::max(longest, run.outcome.seconds - run.outcome.cpu_seconds);
    }
  }
  return time_margin * (native_seconds * lane.traits().slowness + longest);
}

const Run* find_reference(std::span<const Run> runs) {
  const auto found = std::find_if(runs.begin(), runs.end(),
                                  [](const Run& run) { return run.lane->is_reference(); });
  return found == runs.end() ? nullptr : &*found;
}

const Recording& Trial::recording(const kit::abi::Target& target) {
  for (const auto& [recorded_for, recording] : recordings_) {
    if (recorded_for == &target) {
      return recording;
    }
  }
  return recordings_.emplace_back(&target, record(program_, target, settings_.limits)).second;
}

bool Trial::make_ready(Run& run) {
  if (!run.lane->accepts(program_.language)) {
    run.outcome = problem_outcome(Status::Unsupported, "it cannot read this kind of input");
    return false;
  }
  if (std::string missing = run.lane->missing(); !missing.empty()) {
    run.outcome = problem_outcome(Status::Unavailable, std::move(missing));
    return false;
  }
  run.task.program = &program_;
  const kit::abi::Target* target = run.lane->traits().target;
  if (target == nullptr || run.task.tape != nullptr) {
    return true;
  }
  run.task.tape = recording(*target).tape.get();
  run.outcome = recording(*target).failure;
  return run.task.tape != nullptr;
}

void Trial::receive(Run& run, Outcome outcome) {
  run.outcome = std::move(outcome);
  const kit::abi::Target* target = run.lane->traits().target;
  if (target != nullptr && !run.outcome.state.empty()) {
    run.outcome.state = describe_state(run.outcome.state, recording(*target).observed);
  }
}

void Trial::perform(const std::vector<Run*>& runs, Callback<void(Run&)> prepare) {
  Workers workers;
  const auto collect_one = [&] {
    const Workers::Finished finished = workers.wait();
    if (!finished.reply) {
      kit::fail("the lane " + runs[finished.tag]->lane->name() + " failed: " + finished.error);
    }
    receive(*runs[finished.tag], Wire::unpack<Outcome>(*finished.reply));
  };
  for (size_t index = 0; index < runs.size(); ++index) {
    Run& run = *runs[index];
    if (!make_ready(run)) {
      continue;
    }
    if (workers.running() >= settings_.jobs) {
      collect_one();
    }
    prepare(run);
    workers.start(index, [&] {
      Sandbox sandbox;
      return Wire::pack(run.lane->run(run.task, sandbox));
    });
  }
  while (workers.running() > 0) {
    collect_one();
  }
}

void Trial::perform(std::span<Run> runs) {
  perform(addresses_of(runs), [](Run&) {});
}

Outcome Trial::perform(const Lane& lane, const Task& task) {
  Run run{&lane, task};
  perform({&run, 1});
  return std::move(run.outcome);
}

void Trial::record_here(const kit::abi::Target& target) {
  recordings_.emplace_back(&target, record_unguarded(program_, target));
}

Outcome Trial::perform_here(const Lane& lane, const Task& task) {
  Run run{&lane, task};
  if (make_ready(run)) {
    Sandbox sandbox;
    receive(run, lane.run(run.task, sandbox));
  }
  return std::move(run.outcome);
}

const Outcome& Trial::consult(const Lane& lane) {
  for (const Run& run : consulted_) {
    if (run.lane == &lane) {
      return run.outcome;
    }
  }
  Task task{.limits = settings_.limits};
  task.limits.seconds *= time_margin;
  return consulted_.emplace_back(Run{&lane, task, perform(lane, task)}).outcome;
}

std::vector<Run> Trial::run_panel(const Lanes& lanes) {
  std::vector<Run> runs;
  for (const auto& lane : lanes) {
    // Forks would otherwise share their addresses, and agree on a program that prints one.
    const auto layout_seed = static_cast<uint32_t>(runs.size() + 1);
    runs.push_back({lane.get(), {.limits = settings_.limits, .layout_seed = layout_seed}});
  }
  std::vector<Run*> order = addresses_of(runs);
  std::stable_sort(order.begin(), order.end(), starts_before);
  perform(order, [&](Run& run) {
    Limits& limits = run.task.limits;
    const auto is_stuck = [](const Run& other) { return ran_out_of_time(other.outcome); };
    if (std::any_of(runs.begin(), runs.end(), is_stuck)) {
      limits = scale_limits(limits, limits.seconds * doubtful_share);
      limits.build_seconds = settings_.limits.build_seconds;
    }
    limits.seconds = std::max(limits.seconds, scaled_seconds(*run.lane, runs));
  });
  retry_slow_lanes(runs);
  return runs;
}

void Trial::retry_slow_lanes(std::vector<Run>& runs) {
  // An optimizer may delete an endless loop, so one finished lane does not show that there is none.
  const auto is_unoptimized_end = [](const Run& run) {
    return run.outcome.finished() && run.lane->traits().slowness > 1;
  };
  const bool terminates = std::any_of(runs.begin(), runs.end(), is_unoptimized_end);
  std::vector<Run*> again;
  for (Run& run : runs) {
    Limits& limits = run.task.limits;
    const double seconds =
        std::max(scaled_seconds(*run.lane, runs), terminates ? settings_.limits.seconds : 0);
    const bool deserves_more = run.outcome.limit == Limit::Steps
                                   ? terminates && limits.steps < settings_.limits.steps
                                   : seconds > worthwhile_increase * limits.seconds;
    if (ran_out_of_time(run.outcome) && deserves_more) {
      limits.seconds = std::max(seconds, limits.seconds);
      limits.steps = settings_.limits.steps;
      again.push_back(&run);
    }
  }
  perform(again, [](Run&) {});
}

}  // namespace lab
