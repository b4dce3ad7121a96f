#include "lab/differential/oracle/mismatch.h"

#include <fmt/core.h>

#include <algorithm>

#include "lab/differential/input_kind.h"
#include "lab/differential/lanes/front_end.h"
#include "lab/differential/oracle/blame.h"
#include "lab/differential/oracle/narrowing.h"
#include "lab/differential/text.h"

namespace lab {
namespace {

/// The suspects whose result is that of the first, as the subject of a sentence.
std::string subject_of(const Group& suspects) {
  constexpr size_t most_named = 3;
  Words names;
  for (const Run* run : suspects) {
    if (is_alike(run->outcome, suspects.front()->outcome)) {
      names.push_back(run->lane->name());
    }
  }
  return names.size() > most_named ? fmt::format("{} and {} more", names[0], names.size() - 1)
                                   : join(names, ", ");
}

Cause output_cause(const std::string& subject, std::string_view wrong, std::string_view right,
                   const std::string& source) {
  const size_t line = line_index_at(right, common_prefix(wrong, right)) + 1;
  return {"output", fmt::format("line {} of the output of {} differs{}", line, subject, source)};
}

Cause problem_cause(const char* kind, const std::string& what, const Outcome& outcome) {
  Cause cause = outcome.problem;
  cause.kind = kind;
  cause.message = what + ": " + cause.message;
  return cause;
}

/// `other` is a run with another result, or null if there is none.
Cause cause_of(const Group& suspects, const Run* other, const Program& program) {
  const std::string subject = subject_of(suspects);
  const Outcome& wrong = suspects.front()->outcome;
  if (wrong.status == Status::Crash) {
    return problem_cause("crash", subject + " crashed", wrong);
  }
  if (wrong.status == Status::Refused) {
    return problem_cause("refused", subject + " refused the program", wrong);
  }
  if (wrong.status == Status::Timeout && wrong.limit == Limit::Time) {
    return {"hang", fmt::format("the program ends elsewhere, but not on {}", subject)};
  }
  if (other != nullptr && other->outcome.status == Status::Refused) {
    return problem_cause("refused",
                         fmt::format("{} accepted what {} refuses", subject, other->lane->name()),
                         other->outcome);
  }
  if (wrong.status != Status::Trap && !meets_expectation(wrong, program)) {
    return output_cause(subject, canonical_text(wrong.output),
                        canonical_text(*program.expected_output), " from " + program.expected_path);
  }
  if (other != nullptr && wrong.trap == other->outcome.trap) {
    if (wrong.output != other->outcome.output) {
      return output_cause(subject, wrong.output, other->outcome.output, "");
    }
    if (wrong.state != other->outcome.state) {
      return {"state", fmt::format("the returned value or final memory differs on {}", subject)};
    }
  }
  return {"ending", fmt::format("the program ends in another way on {}", subject)};
}

void add_program_options(Words& command, const ProgramOptions& options) {
  const std::pair<const char*, const Words*> lists[] = {{"--with", &options.other_sources},
                                                        {"-I", &options.include_folders},
                                                        {"-D", &options.macros},
                                                        {"-L", &options.library_folders},
                                                        {"-l", &options.libraries}};
  for (const auto& [option, values] : lists) {
    for (const std::string& value : *values) {
      command.insert(command.end(), {option, value});
    }
  }
  std::ranges::move(dialect_flags(options), std::back_inserter(command));
  if (!options.input_path.empty()) {
    command.insert(command.end(), {"--stdin", options.input_path});
  }
}

void add_limits(Words& command, const Limits& limits) {
  const Limits usual = scale_limits({}, limits.seconds);
  if (limits.seconds != Limits{}.seconds) {
    command.insert(command.end(), {"--timeout", fmt::format("{}", limits.seconds)});
  }
  if (limits.steps != usual.steps) {
    command.insert(command.end(), {"--steps", std::to_string(limits.steps)});
  }
  if (limits.memory_bytes != usual.memory_bytes) {
    command.insert(command.end(), {"--memory", std::to_string(limits.memory_bytes / mebibyte)});
  }
}

Words reproduction(const Trial& trial, const Run& suspect, const Run* other) {
  std::vector<const Lane*> lanes{suspect.lane};
  if (other != nullptr) {
    lanes.insert(lanes.begin(), other->lane);
  }
  const Program& program = trial.program();
  Words command = option_words(lanes, program.options, trial.settings().limits);
  command.insert(command.begin(), "kit-diff");
  command.push_back(program.path);
  if (!program.options.arguments.empty()) {
    command.emplace_back("--");
    command.insert(command.end(), program.options.arguments.begin(),
                   program.options.arguments.end());
  }
  return command;
}

}  // namespace

Words option_words(std::span<const Lane* const> lanes, const ProgramOptions& options,
                   const Limits& limits) {
  Words names;
  Words words;
  for (const Lane* lane : lanes) {
    const LaneTraits& traits = lane->traits();
    names.push_back(traits.name);
    words.insert(words.end(), traits.definition.begin(), traits.definition.end());
  }
  words.insert(words.begin(), {"--lanes", join(names, ",")});
  add_program_options(words, options);
  add_limits(words, limits);
  return words;
}

void describe_mismatch(Trial& trial, std::span<const Run> runs, std::span<const Group> groups,
                       Judgement& judgement) {
  const Group* winner = hold_vote(groups, trial.program()).winner;
  Group suspects;
  for (const Group& group : groups) {
    if (&group != winner) {
      std::copy_if(group.begin(), group.end(), std::back_inserter(suspects),
                   [](const Run* run) { return !run->is_witness; });
    }
  }
  // The runs are in one array, so this is the panel's order.
  std::sort(suspects.begin(), suspects.end());
  for (const Run* run : suspects) {
    judgement.suspects.push_back(run->lane->name());
  }
  const auto has_crashed = [](const Run* run) { return run->outcome.status == Status::Crash; };
  std::stable_partition(suspects.begin(), suspects.end(), has_crashed);

  const Run* right = winner != nullptr ? winner->front() : nullptr;
  const Run* other = right;
  if (other == nullptr && !is_alike(suspects.back()->outcome, suspects.front()->outcome)) {
    other = suspects.back();
  }
  judgement.cause = cause_of(suspects, other, trial.program());
  if (trial.settings().blame && input_kind(trial.program().language).questions.blame) {
    judgement.blame = assign_blame(trial, runs, suspects, right);
  }
  if (trial.settings().blame && trial.program().language == Language::Elf && other != nullptr) {
    judgement.cause = narrow_to_instruction(trial, *suspects[0], *other).value_or(*judgement.cause);
  }
  const auto blamed = std::find_if(suspects.begin(), suspects.end(), [&](const Run* run) {
    return judgement.blame && run != other && run->lane->name() == judgement.blame->lane;
  });
  judgement.reproduce =
      reproduction(trial, blamed != suspects.end() ? **blamed : *suspects[0], other);
}

}  // namespace lab
