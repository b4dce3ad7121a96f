// Peels every iteration off a small loop that runs a few times. The simplifier then finds each
// copy's test constant, and the loop itself unreachable.
#include <optional>
#include <vector>

#include "kit/opt/duplicator.h"
#include "kit/opt/loop_shape.h"
#include "kit/opt/passes/passes.h"
#include "kit/opt/rules/fold.h"

namespace kit::opt {

namespace {

constexpr uint32_t most_iterations = 16;
constexpr uint32_t largest_unrolled_size = 160;

/// How many times the latch's test runs, if that is known and small.
std::optional<uint32_t> count_iterations(Editor& editor, const Loops& loops, LoopId loop) {
  const std::optional<CountedTest> test = counted_test(editor, loops, loop);
  if (!test) {
    return std::nullopt;
  }
  const std::optional<int64_t> start = editor.constant_value(test->counter.start);
  const std::optional<int64_t> step = editor.constant_value(test->counter.step);
  const std::optional<int64_t> limit = editor.constant_value(test->goes_on.right);
  if (!start || !step || !limit) {
    return std::nullopt;
  }
  const ir::Type type = editor[test->counter.phi].type;
  const uint32_t steps_behind = test->goes_on.left == test->counter.phi ? 1 : 0;
  for (uint32_t count = 1; count <= most_iterations; ++count) {
    const uint64_t tested = *start + static_cast<uint64_t>(*step) * (count - steps_behind);
    if (!fold_condition(test->goes_on.condition, type,
                        constant_bits(type, static_cast<int64_t>(tested)), *limit)) {
      return count;
    }
  }
  return std::nullopt;
}

bool is_worth_unrolling(Editor& editor, std::span<const BlockId> blocks, uint32_t iterations) {
  uint64_t size = 0;
  for (const BlockId block : blocks) {
    size += cost_of_copying(editor, block) + editor[block].successors.size() / 2;
    for (const NodeId id : editor.nodes_in(block)) {
      if (editor[id].op == Op::Call && iterations > 1) {
        return false;
      }
    }
  }
  return size * iterations <= largest_unrolled_size;
}

}  // namespace

bool unroll_loops(Editor& editor, const Context& /*context*/) {
  struct Plan {
    LoopId loop;
    uint32_t iterations;
  };
  const Loops& loops = editor.loops();
  std::vector<Plan> plans;
  for (const LoopId loop : loops.ids()) {
    const std::optional<uint32_t> iterations =
        loops[loop].is_innermost ? count_iterations(editor, loops, loop) : std::nullopt;
    if (iterations && is_worth_unrolling(editor, loops.blocks(loop), *iterations)) {
      plans.push_back({loop, *iterations});
    }
  }
  if (plans.empty()) {
    return false;
  }
  // One loop's exit may be the next one's way in; each of its copies would be another.
  for (const Plan& plan : plans) {
    const BlockId entering = entering_block(editor, loops, plan.loop);
    editor.gather_predecessors(loops[plan.loop].header, {&entering, 1});
  }
  Duplicator duplicator(editor);
  for (const Plan& plan : plans) {
    for (uint32_t count = 0; count < plan.iterations; ++count) {
      duplicator.duplicate(loops.blocks(plan.loop), entering_block(editor, loops, plan.loop));
    }
  }
  return duplicator.finish();
}

}  // namespace kit::opt
