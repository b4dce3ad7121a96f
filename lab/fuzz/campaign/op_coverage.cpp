#include "lab/fuzz/campaign/op_coverage.h"

#include "lab/differential/oracle/recording.h"

namespace lab::fuzz {

ExecutedOps ops_between(const reference::OpCounts& before, const reference::OpCounts& after) {
  ExecutedOps ops;
  for (size_t op = 0; op < after.size(); ++op) {
    ops.flags.push_back(after[op] != before[op] ? 1 : 0);
  }
  return ops;
}

ExecutedOps trace_ops(const Program& program, const Limits& limits) {
  constexpr uint64_t step_budget = 1'000'000;
  const Recording recording = record(program, kit::abi::host_target(), limits);
  if (!recording.tape) {
    return {};
  }
  Launch launch = tool_launch(limits);
  launch.in_scratch_folder = true;
  Sandbox sandbox;
  const ProcessResult child = sandbox.call(launch, [&](Channel& channel) {
    reference::OpCounts counts{};
    reference::evaluate(
        *recording.tape,
        {.arguments = {executable_name}, .step_budget = step_budget, .counts = &counts});
    channel.send(ops_between({}, counts).flags);
    return 0;
  });
  return {child.message};
}

void count_ops(Counts& counts, const ExecutedOps& ops, const Words& lanes) {
  const std::string ending = " " + quote_words(lanes);
  for (size_t op = 0; op < ops.flags.size(); ++op) {
    if (ops.flags[op] != 0) {
      counts.add(std::string(kit::ir::op_infos[op].spelling) + ending);
    }
  }
}

std::map<std::string, Counts> ops_by_lane(const Counts& counts) {
  std::map<std::string, Counts> by_lane;
  for (const Counts::Entry& entry : counts.entries()) {
    const Words words = split_words(entry.name);
    for (size_t index = 1; index < words.size(); ++index) {
      by_lane[words[index]].add(words[0], entry.count);
    }
  }
  return by_lane;
}

}  // namespace lab::fuzz
