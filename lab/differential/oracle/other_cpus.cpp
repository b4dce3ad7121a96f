#include "lab/differential/oracle/other_cpus.h"

#include <fmt/core.h>

#include <algorithm>

#include "kit/abi/target.h"

namespace lab {
namespace {

namespace abi = kit::abi;

/// Outside compilers are taken to be the host's.
const abi::Target& cpu_of(const Run& run) {
  const abi::Target* target = run.lane->traits().target;
  return target != nullptr ? *target : abi::host_target();
}

/// The reference evaluator links nothing, so that it starts a program proves little.
bool has_run(const Run& run) {
  return run.outcome.started && !run.lane->is_reference();
}

/// With no compiler installed for the lane's CPU, nothing shows that the program is valid there.
bool peer_accepts(Trial& trial, const Run& run) {
  return run.lane->peer() != nullptr && trial.consult(*run.lane->peer()).started;
}

bool is_for_another_cpu(Trial& trial, const Run& refused, std::span<const Run> runs) {
  const auto runs_here = [&](const Run& run) {
    return has_run(run) && &cpu_of(run) == &cpu_of(refused);
  };
  const auto any_run = [&](auto predicate) { return std::ranges::any_of(runs, predicate); };
  if (trial.program().language != Language::C) {
    return refused.task.tape == nullptr &&
           any_run([](const Run& run) { return run.task.tape != nullptr; });
  }
  if (any_run(runs_here)) {
    return false;
  }
  if (&cpu_of(refused) != &abi::host_target()) {
    return any_run(has_run) && !peer_accepts(trial, refused);
  }
  const auto is_outside_refusal = [](const Run& run) {
    return run.lane->traits().engine == Engine::Outside && run.outcome.status == Status::Refused;
  };
  return any_run(is_outside_refusal) &&
         any_run([&](const Run& run) { return has_run(run) && peer_accepts(trial, run); });
}

}  // namespace

void excuse_wrong_cpus(Trial& trial, std::span<Run> runs) {
  std::vector<Run*> excused;
  for (Run& run : runs) {
    if (run.outcome.status == Status::Refused && is_for_another_cpu(trial, run, runs)) {
      excused.push_back(&run);
    }
  }
  for (Run* run : excused) {
    run->outcome.status = Status::Unsupported;
  }
}

std::optional<Cause> confirm_by_peer(Trial& trial, const Group& group) {
  for (const Run* run : group) {
    const Lane* peer = run->lane->peer();
    if (peer != nullptr && run->outcome.finished() &&
        is_alike(trial.consult(*peer), run->outcome)) {
      const abi::Target& target = cpu_of(*run);
      if (target.pointer_size != abi::host_target().pointer_size) {
        return Cause{
            "data-model",
            fmt::format("long and pointers have {} bits on {}, which also has its own C "
                        "library; {} gives the same as {}",
                        8 * target.pointer_size, target.triple, peer->name(), run->lane->name())};
      }
      return Cause{"platform",
                   fmt::format("{} gives the same as {}, so the program depends on that "
                               "platform's macros, data layout or C library",
                               peer->name(), run->lane->name())};
    }
  }
  return std::nullopt;
}

}  // namespace lab
