#include "lab/differential/reduce/symptom.h"

#include <algorithm>
#include <set>

#include "kit/pipeline/compile.h"
#include "kit/support/diagnostic.h"
#include "lab/differential/lanes/front_end.h"
#include "lab/differential/oracle/grouping.h"
#include "lab/differential/oracle/trial.h"
#include "lab/differential/process/wire.h"
#include "lab/differential/process/workers.h"
#include "lab/differential/reduce/c/printf_formats.h"
#include "lab/differential/text_program.h"

namespace lab::reduce {
namespace {

// Many edits make a loop endless, so a candidate gets little more time than the first program took.
constexpr double time_margin = 3;
constexpr double least_reference_seconds = 0.03;
constexpr double least_seconds = 0.5;
/// Output, and so the time to collect it, is cut short in the same way.
constexpr uint64_t least_output_bytes = 64 << 10;

/// How a lane failed to run the program; empty if it ran it to its end.
std::string problem_of(const Outcome& outcome) {
  if (outcome.finished()) {
    return {};
  }
  return std::string(spelling(outcome.status)) + ": " +
         (outcome.status == Status::Timeout ? std::string(spelling(outcome.limit))
                                            : gist_of(outcome.problem.message));
}

/// How a lane differs from a right one; empty if it does not.
std::string failure_of(const Outcome& wrong, const Outcome& right) {
  if (!wrong.finished()) {
    return is_alike(wrong, right) ? "" : problem_of(wrong);
  }
  if (!right.finished()) {
    return "accepts";
  }
  if (wrong.trap != right.trap) {
    return "trap: " + wrong.trap;
  }
  if (wrong.output != right.output) {
    return "output";
  }
  return same_result(wrong, right) ? "" : wrong.state != right.state ? "state" : "exit status";
}

/// The first in the panel's order, which starts with the reference evaluator.
const LaneResult* find_right_result(const Judgement& judgement) {
  const LaneResult* refusal = nullptr;
  for (const LaneResult& result : judgement.lanes) {
    if (std::ranges::count(judgement.suspects, result.name) != 0) {
      continue;
    }
    if (result.is_comparable) {
      return &result;
    }
    refusal = result.outcome.status == Status::Refused ? &result : refusal;
  }
  return refusal;
}

}  // namespace

std::string gist_of(std::string_view message) {
  std::string gist;
  for (size_t start = 0; start < message.size();) {
    const size_t last_quoted = message[start] == '\'' ? message.find('\'', start + 1) : start;
    const size_t end = std::min(message.find(' ', last_quoted), message.size());
    const std::string_view word = message.substr(start, end - start);
    if (word.find_first_of("0123456789/'`\"%@") == std::string_view::npos) {
      gist.append(word).append(" ");
    }
    start = end + 1;
  }
  return gist;
}

const LaneResult* find_result(const Judgement& judgement, std::string_view name) {
  for (const std::vector<LaneResult>* results : {&judgement.lanes, &judgement.witnesses}) {
    if (const auto found = std::ranges::find(*results, name, &LaneResult::name);
        found != results->end()) {
      return &*found;
    }
  }
  return nullptr;
}

Symptom::Symptom(const Program& program, std::string_view text, const Panel& panel,
                 const Settings& settings, const Judgement& judgement)
    : program_(program),
      panel_(panel),
      settings_(settings),
      kind_(judgement.cause->kind),
      suspect_names_(judgement.suspects) {
  settings_.jobs = 1;
  const LaneResult* right = find_right_result(judgement);
  if (right == nullptr) {
    kit::fail("no lane gives a result for " + program.path +
              " that the others could be held to; add one with --lanes or --cc");
  }
  right_ = make_probe(*right);
  right_.failure = problem_of(right->outcome);
  for (const std::string& name : suspect_names_) {
    const LaneResult& result = *find_result(judgement, name);
    suspects_.push_back(make_probe(result));
    suspects_.back().failure = failure_of(result.outcome, right->outcome);
  }

  const LaneResult& reference = *find_result(judgement, "ref");
  reference_ = make_probe(reference);
  if (reference.outcome.finished()) {
    soundness_ = reference.outcome.observed.fault ? Soundness::DefinedByTheIr : Soundness::Defined;
  }
  if (reference.outcome.started) {
    first_warnings_ = Wire::unpack<std::optional<Words>>(
        run_in_worker([&] { return Wire::pack(warnings_of(text)); }));
  }
}

Symptom::Probe Symptom::make_probe(const LaneResult& result) const {
  const auto has_name = [&](const auto& lane) { return lane->name() == result.name; };
  const Lane* lane = std::ranges::find_if(panel_.lanes, has_name)->get();
  const Outcome& outcome = result.outcome;
  const double needed = outcome.finished() ? time_margin * outcome.seconds : 0;
  Limits limits = settings_.limits;
  limits.seconds = std::max(std::min(needed, limits.seconds), least_seconds);
  if (lane->is_reference()) {
    const double seconds = outcome.finished() ? time_margin * outcome.cpu_seconds : 0;
    limits.steps = scale_limits({}, std::max(seconds, least_reference_seconds)).steps;
    limits.seconds = settings_.limits.seconds;
  }
  if (outcome.finished()) {
    limits.output_bytes = least_output_bytes + 2 * (outcome.output.size() + outcome.state.size() +
                                                    outcome.errors.size());
  }
  return {lane, limits};
}

std::optional<Words> Symptom::warnings_of(std::string_view text) const {
  FrontEnd front_end(program_.options, kit::abi::host_target());
  kit::pipeline::Options& options = front_end.options();
  options.c.preprocess.warnings = true;
  const auto language =
      program_.language == Language::C ? kit::pipeline::Language::C : kit::pipeline::Language::Ir;
  kit::Diagnostics diagnostics;
  if (!kit::pipeline::check({program_.path, std::string(text), language}, options, diagnostics)) {
    return std::nullopt;
  }
  std::set<std::string> kinds;
  for (const kit::Diagnostic& warning : diagnostics.all()) {
    kinds.insert(gist_of(warning.message));
  }
  if (program_.language == Language::C && c::has_starved_format(text)) {
    kinds.emplace("printf lacks an argument");
  }
  return Words(kinds.begin(), kinds.end());
}

bool Symptom::is_sound(const Outcome& reference) const {
  switch (soundness_) {
    case Soundness::Defined:
      return reference.finished() && !reference.observed.fault;
    case Soundness::DefinedByTheIr:
      return reference.finished();
    case Soundness::NoFaultSeen:
      break;
  }
  return !reference.observed.fault;
}

bool Symptom::is_shown_by(std::string_view text) const {
  // This is the quickest way to turn down a broken edit, and it keeps out implicit `int` and the
  // other things that compilers merely tolerate.
  if (first_warnings_) {
    const std::optional<Words> warnings = warnings_of(text);
    if (!warnings || !std::ranges::includes(*first_warnings_, *warnings)) {
      return false;
    }
  }
  const TextProgram candidate(text, program_.language, program_.options);
  Trial trial(candidate.program(), settings_);
  if (first_warnings_) {
    // The front end has just read this text in this process, so it needs no child of its own.
    trial.record_here(kit::abi::host_target());
  }
  const Outcome reference = trial.perform_here(*reference_.lane, {.limits = reference_.limits});
  if (!is_sound(reference)) {
    return false;
  }
  const auto run = [&](const Probe& probe) {
    return probe.lane == reference_.lane
               ? reference
               : trial.perform_here(*probe.lane, {.limits = probe.limits});
  };
  const Outcome right = run(right_);
  const auto fails_alike = [&](const Probe& suspect) {
    return failure_of(run(suspect), right) == suspect.failure;
  };
  // With no second run of the judge's, a lane that reads garbage could be wrong by chance.
  return problem_of(right) == right_.failure && std::ranges::all_of(suspects_, fails_alike) &&
         (settings_.rerun || std::ranges::all_of(suspects_, fails_alike));
}

bool Symptom::suspects_kit() const {
  return std::ranges::any_of(
      suspects_, [](const Probe& probe) { return probe.lane->traits().engine != Engine::Outside; });
}

bool Symptom::is_confirmed_by(const Judgement& judgement) const {
  return judgement.verdict == Verdict::Mismatch && judgement.suspects == suspect_names_ &&
         judgement.cause->kind == kind_ && is_sound(find_result(judgement, "ref")->outcome);
}

}  // namespace lab::reduce
