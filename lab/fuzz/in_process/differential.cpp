#include "lab/fuzz/in_process/differential.h"

#include <fmt/core.h>

#include <algorithm>

#include "kit/ir/verifier.h"
#include "kit/support/diagnostic.h"
#include "lab/fuzz/tape/tape_generator.h"

namespace lab::fuzz {

namespace {

constexpr uint64_t step_budget = 2'000'000;

std::string describe_ending(const Observation& observation) {
  return observation.ending.empty() ? fmt::format("{:#x}", observation.value) : observation.ending;
}

std::string describe_difference(const Observation& seen, const Observation& expected) {
  if (seen.ending != expected.ending || seen.value != expected.value) {
    return fmt::format("gives {}, not {}", describe_ending(seen), describe_ending(expected));
  }
  const auto first = std::mismatch(seen.state.begin(), seen.state.end(), expected.state.begin(),
                                   expected.state.end());
  return fmt::format("leaves a different byte at offset {} of '{}'",
                     first.first - seen.state.begin(), state_symbol);
}

}  // namespace

std::vector<Difference> Differential::check(kit::ir::Tape& tape) {
  if (const std::optional<kit::ir::Violation> violation = kit::ir::find_violation(tape)) {
    return {{"ref", "malformed: " + violation->message}};
  }
  reference::Result result =
      reference::evaluate(tape, {.step_budget = step_budget,
                                 .observed_symbol = std::string(state_symbol),
                                 .counts = &counts_});
  const bool has_returned = result.ending == reference::Ending::Exit;
  if (result.language_fault || (!has_returned && result.ending != reference::Ending::Trap)) {
    const reference::Event& event = result.language_fault ? *result.language_fault : result.cause;
    return {{"ref", event.kind + ": " + event.message}};
  }
  const Observation expected = has_returned
                                   ? Observation{{}, result.value, std::move(result.observed_bytes)}
                                   : Observation{result.cause.kind};
  std::vector<Difference> differences;
  for (const std::unique_ptr<Engine>& engine : engines_) {
    try {
      if (const Observation seen = engine->run(tape, guard_); seen != expected) {
        differences.push_back({engine->name(), describe_difference(seen, expected)});
      }
    } catch (const kit::Failure& failure) {
      differences.push_back({engine->name(), "fails: " + failure.diagnostic().message});
    }
  }
  return differences;
}

}  // namespace lab::fuzz
