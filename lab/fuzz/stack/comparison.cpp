#include "lab/fuzz/stack/comparison.h"

#include <algorithm>
#include <map>

#include "lab/differential/lanes/stack_engines.h"

namespace lab::fuzz::stack {

namespace {

namespace vm = kit::stackvm;

// Small limits keep any program quick, even under stress.
constexpr uint64_t dispatch_limit = 200'000;
constexpr uint64_t heap_bytes = uint64_t{1} << 20;
constexpr uint32_t stack_slots = 4096;

struct Behaviour {
  /// A hash, as a program may print a long string many times.
  size_t output = 0;
  std::string ending;
  uint64_t allocated_bytes = 0;
  bool ended = true;

  bool operator==(const Behaviour&) const = default;
};

Behaviour observe(vm::Machine& machine, bool stress) {
  Behaviour behaviour;
  const auto write = [&](std::string_view text) {
    behaviour.output = behaviour.output * 31 + std::hash<std::string_view>()(text);
  };
  try {
    const vm::RunResult result = machine.run({.write = write,
                                              .heap = {heap_bytes, stress},
                                              .stack_slots = stack_slots,
                                              .dispatch_limit = dispatch_limit});
    behaviour.ending = std::to_string(result.exit_status);
    behaviour.allocated_bytes = result.heap.allocated_bytes;
    behaviour.ended = !result.reached_dispatch_limit;
  } catch (const vm::UncaughtException& exception) {
    behaviour.ending = exception.class_name();
  }
  return behaviour;
}

}  // namespace

Comparison compare_engines(const vm::Program& program, std::span<const std::string> lanes) {
  const Behaviour right = observe(*vm::make_machine(program, {.counts_dispatches = true}), false);
  if (!right.ended) {
    return {};
  }
  // A lane under stress runs the same code as its plain twin.
  std::map<std::pair<vm::Engine, int>, std::unique_ptr<vm::Machine>> machines;
  for (const StackEngine& row : stack_engines) {
    if (std::ranges::find(lanes, row.lane) == lanes.end()) {
      continue;
    }
    std::unique_ptr<vm::Machine>& machine = machines[{row.engine, row.level}];
    if (machine == nullptr) {
      machine = vm::make_machine(program, {row.engine, {.level = row.level}});
    }
    if (observe(*machine, row.stress) != right) {
      return {true, std::string(row.lane)};
    }
  }
  return {.ended = true};
}

}  // namespace lab::fuzz::stack
