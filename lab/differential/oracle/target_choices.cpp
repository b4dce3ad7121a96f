#include "lab/differential/oracle/target_choices.h"

#include <algorithm>
#include <bit>
#include <map>

#include "lab/differential/oracle/locating.h"
#include "lab/differential/oracle/other_cpus.h"
#include "lab/differential/text.h"

namespace lab {
namespace {

namespace abi = kit::abi;

/// The world in which a program runs again.
struct Variation {
  abi::Target target;
  uint32_t reverse_through_line = 0;
  bool other_nan_bits = false;
};

enum class Needs : uint8_t {
  /// A C source to record again.
  Source,
  /// That, and the reference evaluator, as the host's libraries know only the host's format.
  SourceAndReference,
  ExposedNan,
  TargetEdge,
};

/// Which lanes may differ by a choice. Each value includes those before it.
enum class Reach : uint8_t { OtherCompilers, OtherTargets, AllLanes };

struct Choice {
  const char* kind;
  const char* message;
  Needs needs;
  Reach reach;
  /// There are just two ways, so the other way must give exactly the other result.
  bool is_binary;
  void (*apply)(Variation&);
};

constexpr const char* edge_message = "a division or conversion gives what the CPU chooses";

constexpr Choice choices[] = {
    {"char-sign", "plain char is signed on x86-64, unsigned on AArch64 and RISC-V", Needs::Source,
     Reach::OtherTargets, true,
     [](Variation& varied) { varied.target.char_is_signed = !varied.target.char_is_signed; }},
    {"long-double", "long double has 80 bits on x86-64, 128 on AArch64 and RISC-V",
     Needs::SourceAndReference, Reach::OtherTargets, false,
     [](Variation& varied) {
       using kit::ir::Type;
       varied.target.long_double = varied.target.long_double == Type::F80 ? Type::F128 : Type::F80;
     }},
    {"evaluation-order", "the result depends on the order of evaluation, which C leaves open",
     Needs::Source, Reach::OtherCompilers, false,
     [](Variation& varied) { varied.reverse_through_line = UINT32_MAX; }},
    {"nan-bits", "the sign and payload of a computed NaN are not specified", Needs::ExposedNan,
     Reach::AllLanes, false, [](Variation& varied) { varied.other_nan_bits = true; }},
    {"target-edge", edge_message, Needs::TargetEdge, Reach::OtherTargets, true,
     [](Variation& varied) {
       varied.target.divide_edges = abi::DivideEdges::QuotientZero;
       varied.target.convert_edges = abi::ConvertEdges::Saturate;
     }},
    {"target-edge", edge_message, Needs::TargetEdge, Reach::OtherTargets, true,
     [](Variation& varied) {
       varied.target.divide_edges = abi::DivideEdges::QuotientAllOnes;
       varied.target.convert_edges = abi::ConvertEdges::SaturateNanHigh;
     }},
};

/// Bit N stands for `choices[N]`.
using ChoiceSet = unsigned;

ChoiceSet only(const Choice& choice) {
  return 1U << (&choice - choices);
}

const Choice& first_of(ChoiceSet set) {
  return choices[std::countr_zero(set)];
}

/// Whether `other` departs from `base` only on lines where `varied` does too.
bool differs_within(std::string_view base, std::string_view other, std::string_view varied) {
  const auto base_lines = split_lines(base);
  const auto other_lines = split_lines(other);
  const auto varied_lines = split_lines(varied);
  if (base_lines.size() != varied_lines.size()) {
    // The choice steers the program, so nothing after its first effect can be lined up.
    return line_index_at(base, common_prefix(base, other)) >=
           line_index_at(base, common_prefix(base, varied));
  }
  if (base_lines.size() != other_lines.size()) {
    return false;
  }
  for (size_t index = 0; index < base_lines.size(); ++index) {
    if (other_lines[index] != base_lines[index] && varied_lines[index] == base_lines[index]) {
      return false;
    }
  }
  return true;
}

bool differs_within(const Outcome& base, const Outcome& other, const Outcome& varied) {
  const auto ends_as_base = [&](const Outcome& outcome) {
    return outcome.status == base.status && outcome.code == base.code && outcome.trap == base.trap;
  };
  return varied.finished() && other.finished() && (ends_as_base(other) || !ends_as_base(varied)) &&
         differs_within(base.output, other.output, varied.output) &&
         differs_within(base.state, other.state, varied.state);
}

/// The line of `text` with this index; empty past the end.
std::string_view line_at(std::string_view text, size_t index) {
  const auto lines = split_lines(text);
  return index < lines.size() ? lines[index] : "";
}

class Explainer {
 public:
  Explainer(Trial& trial, const Run& base) : trial_(trial), base_(base) {}

  /// The choices that turn the base's result into `other`; none if no choices do.
  /// On the host's CPU, a target's choice is an excuse only if it gives exactly that result.
  ChoiceSet explain(const Outcome& other, Reach reach, bool is_on_host) {
    ChoiceSet influential = 0;
    bool has_many_ways = false;
    for (const Choice& choice : choices) {
      const ChoiceSet single = only(choice);
      if (choice.reach < reach || !is_possible(choice) || !changes_result(outcome_under(single))) {
        continue;
      }
      if (is_alike(outcome_under(single), other)) {
        return single;
      }
      influential |= single;
      has_many_ways = has_many_ways ||
                      (!choice.is_binary && !(is_on_host && choice.reach == Reach::OtherTargets));
    }
    for (ChoiceSet set = influential; set != 0; set = (set - 1) & influential) {
      if (is_alike(outcome_under(set), other)) {
        return set;
      }
    }
    const bool is_covered =
        has_many_ways && differs_within(base_.outcome, other, outcome_under(influential));
    return is_covered ? influential : 0;
  }

  /// The choice of `set`, and the place, behind the first thing that `other` does differently.
  Cause cause_of(ChoiceSet set, const Outcome& other) {
    const std::string& output = base_.outcome.output;
    const size_t line = line_index_at(output, common_prefix(output, other.output));
    const auto changes_line = [&](const Outcome& outcome) {
      return changes_result(outcome) && line_at(outcome.output, line) != line_at(output, line);
    };
    for (ChoiceSet rest = set; rest != 0; rest &= rest - 1) {
      if (changes_line(outcome_under(only(first_of(rest))))) {
        return cause_of(first_of(rest), changes_line);
      }
    }
    return cause_of(first_of(set), [&](const Outcome& outcome) { return changes_result(outcome); });
  }

 private:
  bool is_possible(const Choice& choice) const {
    const bool has_source = trial_.program().language == Language::C;
    switch (choice.needs) {
      case Needs::Source:
        return has_source;
      case Needs::SourceAndReference:
        return has_source && base_.lane->is_reference();
      case Needs::ExposedNan:
        return base_.outcome.observed.exposed_nan.has_value();
      case Needs::TargetEdge:
        return base_.outcome.observed.target_edge.has_value();
    }
    return false;
  }

  bool changes_result(const Outcome& outcome) const {
    return outcome.started && !is_alike(outcome, base_.outcome);
  }

  Variation variation_for(ChoiceSet set) const {
    Variation variation{*base_.lane->traits().target};
    for (; set != 0; set &= set - 1) {
      first_of(set).apply(variation);
    }
    return variation;
  }

  Recording record_under(const Variation& variation) const {
    return record(trial_.program(), variation.target, trial_.settings().limits,
                  variation.reverse_through_line);
  }

  Outcome run_under(const Variation& variation) {
    const Recording recording = record_under(variation);
    if (!recording.tape) {
      return recording.failure;
    }
    Task task = base_.task;
    task.tape = recording.tape.get();
    task.imitated = &variation.target;
    task.other_nan_bits = variation.other_nan_bits;
    return trial_.perform(*base_.lane, task);
  }

  const Outcome& outcome_under(ChoiceSet set) {
    if (!outcomes_.contains(set)) {
      outcomes_.emplace(set, run_under(variation_for(set)));
    }
    return outcomes_.at(set);
  }

  Cause cause_of(const Choice& choice, Callback<bool(const Outcome&)> shows_effect) {
    Cause cause = place_of(choice, shows_effect);
    cause.kind = choice.kind;
    cause.message = choice.message;
    return cause;
  }

  Cause place_of(const Choice& choice, Callback<bool(const Outcome&)> shows_effect) {
    const Observations& observed = base_.outcome.observed;
    if (choice.needs == Needs::ExposedNan || choice.needs == Needs::TargetEdge) {
      return *(choice.needs == Needs::ExposedNan ? observed.exposed_nan : observed.target_edge);
    }
    Variation variation = variation_for(only(choice));
    const kit::ir::Tape& tape = *base_.task.tape;
    const Recording varied = record_under(variation);
    if (!varied.tape) {
      return {};
    }
    if (variation.reverse_through_line != 0) {
      return locate_order(tape, *varied.tape, [&](uint32_t line) {
        variation.reverse_through_line = line;
        return shows_effect(run_under(variation));
      });
    }
    return locate_difference(tape, *varied.tape, [&](kit::ir::Tape& hybrid) {
      Task task = base_.task;
      task.tape = &hybrid;
      return shows_effect(trial_.perform(*base_.lane, task));
    });
  }

  Trial& trial_;
  const Run& base_;
  std::map<ChoiceSet, Outcome> outcomes_;
};

/// A finished lane of kit's on the host, the reference evaluator if possible.
const Run* find_base(std::span<const Run> runs) {
  const Run* base = nullptr;
  for (const Run& run : runs) {
    if (run.outcome.finished() && run.lane->traits().target == &abi::host_target() &&
        (base == nullptr || run.lane->is_reference())) {
      base = &run;
    }
  }
  return base;
}

/// The least reach that a choice needs to account for this group.
Reach reach_of(const Group& group, std::span<const Group> groups) {
  Reach reach = Reach::OtherCompilers;
  for (const Run* run : group) {
    const abi::Target* target = run->lane->traits().target;
    if (target == nullptr) {
      continue;
    }
    const auto has_same_tape = [&](const Run* other) {
      return other->lane->traits().target == target;
    };
    const auto splits_tape = [&](const Group& other) {
      return &other != &group && std::any_of(other.begin(), other.end(), has_same_tape);
    };
    const bool is_split = std::any_of(groups.begin(), groups.end(), splits_tape);
    reach = std::max(reach, is_split ? Reach::AllLanes : Reach::OtherTargets);
  }
  return reach;
}

}  // namespace

bool may_be_other_cpu(const Lane& lane) {
  const LaneTraits& traits = lane.traits();
  return traits.engine == Engine::Outside || traits.target == nullptr
             ? std::ranges::count(traits.definition, "--runner") != 0
             : traits.target != &abi::host_target();
}

Explanation explain_by_target(Trial& trial, std::span<const Run> runs,
                              std::span<const Group> groups) {
  const Run* base = find_base(runs);
  if (base == nullptr) {
    return {{groups.begin(), groups.end()}};
  }
  Explainer explainer(trial, *base);
  Explanation explanation{.groups = {{}}};
  // The report leads with the earliest difference in the output, so the cause must be its cause.
  const Outcome* earliest = nullptr;
  ChoiceSet earliest_choices = 0;
  std::optional<Cause> platform_cause;
  const auto shared_length = [&](const Outcome& outcome) {
    return common_prefix(base->outcome.output, outcome.output);
  };
  for (const Group& group : groups) {
    const Outcome& outcome = group.front()->outcome;
    const bool has_base = std::find(group.begin(), group.end(), base) != group.end();
    const Reach reach = reach_of(group, groups);
    const bool is_on_host =
        std::ranges::none_of(group, [](const Run* run) { return may_be_other_cpu(*run->lane); });
    const ChoiceSet set =
        has_base || !outcome.started ? 0 : explainer.explain(outcome, reach, is_on_host);
    if (!has_base && set == 0) {
      const std::optional<Cause> cause =
          reach == Reach::OtherTargets ? confirm_by_peer(trial, group) : std::nullopt;
      if (!cause) {
        explanation.groups.push_back(group);
        continue;
      }
      platform_cause = cause;
    }
    if (set != 0 && (earliest == nullptr || shared_length(outcome) < shared_length(*earliest))) {
      earliest = &outcome;
      earliest_choices = set;
    }
    // A group speaks through its first run, which should be one with the right output.
    Group& merged = explanation.groups.front();
    const bool leads =
        trial.program().expected_output ? meets_expectation(outcome, trial.program()) : has_base;
    merged.insert(leads ? merged.begin() : merged.end(), group.begin(), group.end());
  }
  if (explanation.groups.front().empty()) {
    explanation.groups.erase(explanation.groups.begin());
  } else if (explanation.groups.size() == 1) {
    explanation.cause =
        earliest != nullptr ? explainer.cause_of(earliest_choices, *earliest) : platform_cause;
  }
  return explanation;
}

}  // namespace lab
