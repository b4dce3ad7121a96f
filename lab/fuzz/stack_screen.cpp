#include "lab/fuzz/stack_screen.h"

#include "kit/support/diagnostic.h"
#include "lab/differential/lanes/registry.h"
#include "lab/differential/process/wire.h"
#include "lab/fuzz/stack/comparison.h"
#include "lab/fuzz/stack/stack_generator.h"

namespace lab::fuzz {

namespace {

bool agrees(uint64_t seed, const Words& lanes) {
  namespace vm = kit::stackvm;
  try {
    vm::Loader loader(vm::Loader::Search::Nowhere);
    loader.load(generate_stack_program(seed, {}), "generated");
    const stack::Comparison comparison = stack::compare_engines(vm::Program(loader), lanes);
    return comparison.ended && comparison.differing_lane.empty();
  } catch (const kit::Failure&) {
    // The judge will meet it again, and report it.
    return false;
  }
}

}  // namespace

std::string generate_stack_program(uint64_t seed, const GeneratorOptions& /*options*/) {
  Choices choices(seed);
  return stack::generate_program(choices);
}

std::vector<uint64_t> screen_stack_programs(std::span<const uint64_t> seeds, const Panel& panel,
                                            const Limits& limits) {
  Words lanes;
  for (const auto& lane : panel.lanes) {
    if (!lane->missing().empty()) {
      return {};
    }
    lanes.push_back(lane->name());
  }
  const ProcessResult child = Sandbox().call(tool_launch(limits), [&](Channel& channel) {
    std::vector<uint64_t> cleared;
    for (const uint64_t seed : seeds) {
      if (agrees(seed, lanes)) {
        cleared.push_back(seed);
        channel.send(Wire::pack(cleared));
      }
    }
    return 0;
  });
  return child.message.empty() ? std::vector<uint64_t>()
                               : Wire::unpack<std::vector<uint64_t>>(child.message);
}

}  // namespace lab::fuzz
