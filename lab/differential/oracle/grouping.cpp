#include "lab/differential/oracle/grouping.h"

#include <algorithm>

#include "lab/differential/text.h"

namespace lab {
namespace {

/// A busy lane hangs once it has had this many times what the slowest lane of all needed.
constexpr double hang_factor = 20;
/// Below this, starting a process or an emulator may be all that took the time.
constexpr double shortest_hang_seconds = 0.2;

/// Whether it has printed something that no finished run did.
bool has_strayed(const Run& run, std::span<const Run> runs) {
  bool any_exited = false;
  for (const Run& other : runs) {
    if (other.outcome.status == Status::Exit) {
      any_exited = true;
      if (other.outcome.output.starts_with(run.outcome.output)) {
        return false;
      }
    }
  }
  return any_exited;
}

/// Slow is not wrong. This needs proof that the program has little to do, and a lane that was busy.
bool hangs(const Run& run, std::span<const Run> runs) {
  const Run* reference = find_reference(runs);
  const Outcome& outcome = run.outcome;
  const bool may_be_slower = run.lane->traits().slowness >= reference_slowness;
  return outcome.limit == Limit::Time && !may_be_slower && reference != nullptr &&
         reference->outcome.finished() &&
         outcome.cpu_seconds >= std::max({outcome.seconds / 2, shortest_hang_seconds,
                                          hang_factor * reference->outcome.seconds});
}

bool has_a_say(const Run& run, std::span<const Run> runs) {
  switch (run.outcome.status) {
    case Status::Exit:
    case Status::Trap:
      return is_comparable(run, runs);
    case Status::Timeout:
      return run.outcome.started && (has_strayed(run, runs) || hangs(run, runs));
    case Status::Refused:
    case Status::Crash:
      return true;
    case Status::Unsupported:
    case Status::Unavailable:
      break;
  }
  return false;
}

/// Each family has a vote. The reference evaluator adds half of one, as it shares only the front
/// end with the rest of kit, and so does QEMU among emulators. Their number settles a tie between
/// lanes of one family.
double weight_of(const Group& group) {
  constexpr double reference_weight = 0.5;
  constexpr double lane_weight = 0.001;
  Words families;
  double weight = 0;
  for (const Run* run : group) {
    const std::string& family = run->lane->traits().family;
    if (std::find(families.begin(), families.end(), family) == families.end()) {
      families.push_back(family);
      weight += 1;
    } else {
      weight += lane_weight;
    }
    const bool is_standard = run->lane->is_reference() || family == "qemu";
    weight += is_standard && run->outcome.finished() ? reference_weight : 0;
  }
  return weight;
}

}  // namespace

bool is_alike(const Outcome& left, const Outcome& right) {
  return left.finished() && right.finished()
             ? same_result(left, right)
             : left.status == right.status && !left.finished() && !right.finished();
}

bool is_comparable(const Run& run, std::span<const Run> runs) {
  const Run* reference = find_reference(runs);
  const bool is_deep = reference != nullptr && reference->outcome.limit == Limit::Stack;
  return run.outcome.finished() && !(is_deep && run.outcome.trap == "memory");
}

std::vector<Group> group_runs(std::span<const Run> runs) {
  std::vector<Group> groups;
  for (const Run& run : runs) {
    if (!has_a_say(run, runs)) {
      continue;
    }
    const auto group = std::find_if(groups.begin(), groups.end(), [&](const Group& each) {
      return is_alike(each.front()->outcome, run.outcome);
    });
    (group != groups.end() ? *group : groups.emplace_back()).push_back(&run);
  }
  return groups;
}

bool kit_lanes_disagree(std::span<const Group> groups) {
  std::vector<std::pair<const kit::abi::Target*, const Group*>> seen;
  for (const Group& group : groups) {
    for (const Run* run : group) {
      const kit::abi::Target* target = run->lane->traits().target;
      const auto is_elsewhere = [&](const auto& entry) {
        return entry.first == target && entry.second != &group;
      };
      if (target != nullptr && std::any_of(seen.begin(), seen.end(), is_elsewhere)) {
        return true;
      }
      seen.emplace_back(target, &group);
    }
  }
  return false;
}

bool meets_expectation(const Outcome& outcome, const Program& program) {
  return !program.expected_output || matches_expected(outcome.output, *program.expected_output);
}

Vote hold_vote(std::span<const Group> groups, const Program& program) {
  // Half a vote, which is the reference evaluator's, does not rule out a fault in the front end.
  constexpr double clear_margin = 0.9;
  const Group* best = nullptr;
  double best_weight = 0;
  double second_weight = 0;
  for (const Group& group : groups) {
    const Outcome& outcome = group.front()->outcome;
    const bool may_win = outcome.finished() ? meets_expectation(outcome, program)
                                            : outcome.status == Status::Refused &&
                                                  !program.expected_output && groups.size() > 1;
    const double weight = may_win ? weight_of(group) : 0;
    second_weight = std::max(second_weight, std::min(weight, best_weight));
    if (weight > best_weight) {
      best = &group;
      best_weight = weight;
    }
  }
  return {.winner = best_weight > second_weight ? best : nullptr,
          .is_clear = second_weight == 0 || best_weight - second_weight > clear_margin};
}

}  // namespace lab
