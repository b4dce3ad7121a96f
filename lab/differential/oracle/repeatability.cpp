#include "lab/differential/oracle/repeatability.h"

#include <algorithm>
#include <ctime>

#include "kit/support/file.h"
#include "lab/differential/input_kind.h"
#include "lab/differential/oracle/grouping.h"
#include "lab/differential/text.h"

namespace lab {
namespace {

constexpr std::string_view clock_functions[] = {"time", "gettimeofday", "clock_gettime",
                                                "timespec_get", "ftime"};
/// Added to a run's own, one for each round. Any values serve that differ in their low bits.
constexpr uint32_t layout_seeds[] = {1237, 2890};

/// With no tape to say what is imported, any mention in the source has to count.
bool may_depend_on_time(const Trial& trial, std::span<const Run> runs) {
  if (trial.program().language != Language::C) {
    return input_kind(trial.program().language).questions.hidden_clock || reads_clock(runs);
  }
  const std::string source = canonical_text(kit::read_file(trial.program().path));
  const auto has_tape = [](const Run& run) { return run.task.tape != nullptr; };
  return source.find("__TIME") != std::string::npos ||
         (std::any_of(runs.begin(), runs.end(), has_tape)
              ? reads_clock(runs)
              : source.find("time") != std::string::npos);
}

void wait_for_next_second() {
  // `time` reads a coarse clock, which lags by up to one tick of the kernel.
  constexpr long lag_nanoseconds = 20'000'000;
  timespec moment{};
  clock_gettime(CLOCK_REALTIME, &moment);
  moment = {moment.tv_sec + 1, lag_nanoseconds};
  clock_nanosleep(CLOCK_REALTIME, TIMER_ABSTIME, &moment, nullptr);
}

/// Returns whether some lane contradicted itself.
bool run_round(Trial& trial, std::span<Run> runs, const std::vector<size_t>& chosen,
               uint32_t layout_seed, Contradictions& contradictions) {
  std::vector<Run> again;
  for (const size_t index : chosen) {
    again.push_back({runs[index].lane, runs[index].task});
    again.back().task.layout_seed += layout_seed;
  }
  trial.perform(again);
  bool found = false;
  for (size_t position = 0; position < chosen.size(); ++position) {
    Outcome& first = runs[chosen[position]].outcome;
    Outcome& second = again[position].outcome;
    if (!second.finished()) {
      continue;
    }
    if (!first.finished() && second.output.starts_with(first.output)) {
      first = std::move(second);
    } else if (!same_result(first, second)) {
      contradictions[chosen[position]] = std::move(second);
      found = true;
    }
  }
  return found;
}

}  // namespace

bool reads_clock(std::span<const Run> runs) {
  const auto is_clock = [](std::string_view name) {
    return std::find(std::begin(clock_functions), std::end(clock_functions), name) !=
           std::end(clock_functions);
  };
  const auto run = std::find_if(runs.begin(), runs.end(),
                                [](const Run& each) { return each.task.tape != nullptr; });
  if (run == runs.end()) {
    return false;
  }
  const kit::ir::Module& module = run->task.tape->module;
  for (const kit::ir::SymbolId id : module.symbols().ids()) {
    const kit::ir::Symbol& symbol = module.symbol(id);
    if (symbol.kind == kit::ir::SymbolKind::Function && is_clock(symbol.name)) {
      return true;
    }
  }
  return false;
}

Contradictions rerun(Trial& trial, std::span<Run> runs) {
  std::vector<size_t> chosen;
  for (const Group& group : group_runs(runs)) {
    for (const Run* run : group) {
      if (run->outcome.started) {
        chosen.push_back(run - runs.data());
      }
    }
  }
  if (may_depend_on_time(trial, runs)) {
    wait_for_next_second();
  }
  Contradictions contradictions(runs.size());
  for (const uint32_t seed : layout_seeds) {
    if (run_round(trial, runs, chosen, seed, contradictions)) {
      break;
    }
    // A further round catches more races, but only the cheap lanes are worth one.
    std::erase_if(chosen, [&](size_t index) {
      return runs[index].task.tape == nullptr || !runs[index].outcome.finished();
    });
  }
  return contradictions;
}

}  // namespace lab
