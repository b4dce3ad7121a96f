#include "kit/opt/pipeline.h"

#include <algorithm>
#include <string>

#include "kit/opt/passes/passes.h"
#include "kit/support/diagnostic.h"

namespace kit::opt {

namespace {

constexpr Pass pass_table[] = {
    {"simplify", "folds constants and applies algebraic rules", simplify},
    {"number-values", "simplifies, and reuses dominating computations, loads and tests",
     number_values},
    {"propagate-constants", "finds the values that stay constant around loops",
     propagate_constants},
    {"propagate-arguments", "replaces a parameter that every call gives one value",
     propagate_arguments},
    {"dead-code", "removes what nothing uses", remove_dead_code, true},
    {"dead-stores", "removes stores that nothing can read", remove_dead_stores, true},
    {"clean-flow", "bypasses empty blocks and joins consecutive ones", clean_flow, true},
    {"promote-slots", "keeps the pieces of stack slots in values", promote_slots},
    {"inline", "inlines small functions and those called once", inline_calls},
    {"loop-recursion", "turns tail recursion into a loop, with an accumulator if need be",
     loop_recursion},
    {"inline-recursion", "inlines a small recursive function into itself", inline_recursion},
    {"tail-calls", "turns a call whose result is returned into a jump", make_tail_calls},
    {"merge-ranges", "makes one test of two that bound a value", merge_ranges},
    {"lower-switches", "turns jump tables into data tables and bit tests", lower_switches},
    {"thread-jumps", "skips a test whose answer the incoming edge gives", thread_jumps},
    {"convert-branches", "turns short branches into selects", convert_branches},
    {"rotate-loops", "moves a loop's test to its bottom", rotate_loops},
    {"hoist-invariants", "moves unchanging computations and loads out of loops", hoist_invariants},
    {"unroll-loops", "unrolls small loops that run a few times", unroll_loops},
    {"widen-counters", "counts in 64 bits where a counter cannot wrap", widen_counters},
    {"derive-counters", "replaces a multiple of a counter with a counter", derive_counters},
    {"carry-stores", "passes on in a phi what the next iteration would load", carry_stores},
    {"sink-stores", "stores once after a loop, not in every iteration", sink_stores},
    {"reduce-strength", "replaces divisions and multiplications by constants", reduce_strength},
    {"fold-extensions", "merges extensions into loads", fold_extensions, true},
    {"sink-code", "moves computations down to their uses", sink_code},
    {"split-returns", "returns in place of jumping to a return", split_returns},
    {"shrink-wrap", "puts the prologue after the early exits", shrink_wrap},
    {"lay-out-blocks", "keeps loops together and puts cold blocks last", lay_out_blocks, true},
};

struct Row {
  bool (*run)(Editor& editor, const Context& context) = nullptr;
  int least_level = 1;
  bool follows_up = false;
};

constexpr bool follows_up = true;

constexpr Row early_rows[] = {
    {inline_calls},
    {simplify, 2},
    {promote_slots},
    {number_values},
    {promote_slots},
    {number_values, 1, follows_up},
    {remove_dead_code},
    {clean_flow},
    {thread_jumps},
    {simplify, 1, follows_up},
    {remove_dead_code, 2, follows_up},
    {clean_flow, 1, follows_up},
    {thread_jumps, 2, follows_up},
    {loop_recursion, 2},
    {inline_recursion, 2},
    {clean_flow, 2, follows_up},
    {thread_jumps, 2, follows_up},
};

constexpr Row late_rows[] = {
    {propagate_arguments, 2},
    {simplify, 2, follows_up},
    {clean_flow, 2, follows_up},
    {merge_ranges},
    {lower_switches, 2},
    {convert_branches},
    {rotate_loops},
    {simplify, 1, follows_up},
    {clean_flow, 1, follows_up},
    {propagate_constants, 2},
    {unroll_loops, 2},
    {simplify, 2, follows_up},
    {clean_flow, 2, follows_up},
    {unroll_loops, 2, follows_up},
    {simplify, 2, follows_up},
    {promote_slots, 2, follows_up},
    {widen_counters, 2},
    {number_values, 2},
    {hoist_invariants},
    {number_values, 2, follows_up},
    {carry_stores, 2},
    {sink_stores, 2},
    {remove_dead_code, 2},
    {derive_counters, 2},
    {number_values, 2, follows_up},
    {remove_dead_stores},
    {reduce_strength},
    {remove_dead_code},
    {clean_flow},
    {make_tail_calls, 2},
    {fold_extensions},
    {sink_code},
    {split_returns, 2},
    {shrink_wrap, 2},
    {lay_out_blocks},
};

std::vector<Stage> stages_for(std::span<const Row> rows, const Options& options) {
  std::vector<Stage> stages;
  stages.reserve(rows.size());
  for (const Row& row : rows) {
    const bool drops_frames = row.run == loop_recursion || row.run == make_tail_calls;
    if (options.level >= row.least_level && !(drops_frames && options.keeps_frames)) {
      stages.push_back({std::ranges::find(pass_table, row.run, &Pass::run), row.follows_up});
    }
  }
  return stages;
}

}  // namespace

std::span<const Pass> all_passes() {
  return pass_table;
}

const Pass& find_pass(std::string_view name) {
  for (const Pass& pass : pass_table) {
    if (pass.name == name) {
      return pass;
    }
  }
  std::string message = std::string("there is no pass '").append(name) + "'; the passes are";
  for (const Pass& pass : pass_table) {
    message.append(&pass == pass_table ? " " : ", ").append(pass.name);
  }
  fail(message);
}

Pipeline make_pipeline(const Options& options) {
  if (!options.passes) {
    return {stages_for(early_rows, options), stages_for(late_rows, options)};
  }
  Pipeline pipeline;
  for (const Pass* pass : *options.passes) {
    pipeline.early.push_back({pass});
  }
  return pipeline;
}

}  // namespace kit::opt
