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
    {"dead-code", "removes what nothing uses", remove_dead_code, true},
    {"dead-stores", "removes stores that nothing can read", remove_dead_stores, true},
    {"clean-flow", "bypasses empty blocks and joins consecutive ones", clean_flow, true},
    {"promote-slots", "keeps the pieces of stack slots in values", promote_slots},
    {"inline", "inlines small functions and those called once", inline_calls},
    {"thread-jumps", "skips a test whose answer the incoming edge gives", thread_jumps},
    {"convert-branches", "turns short branches into selects", convert_branches},
    {"rotate-loops", "moves a loop's test to its bottom", rotate_loops},
    {"hoist-invariants", "moves unchanging computations and loads out of loops", hoist_invariants},
    {"reduce-strength", "replaces divisions and multiplications by constants", reduce_strength},
    {"fold-extensions", "merges extensions into loads", fold_extensions, true},
    {"sink-code", "moves computations down to their uses", sink_code},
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
    {simplify},
    {promote_slots},
    {simplify, 1, follows_up},
    {promote_slots, 1, follows_up},
    {clean_flow},
    {thread_jumps},
    {clean_flow, 1, follows_up},
    {number_values},
    {remove_dead_code},
    {clean_flow},
};

constexpr Row late_rows[] = {
    {convert_branches},        {rotate_loops},
    {simplify, 1, follows_up}, {clean_flow, 1, follows_up},
    {hoist_invariants},        {number_values, 1, follows_up},
    {remove_dead_stores},      {reduce_strength},
    {remove_dead_code},        {clean_flow},
    {fold_extensions},         {sink_code},
    {lay_out_blocks},
};

std::vector<Stage> stages_for(std::span<const Row> rows, int level) {
  std::vector<Stage> stages;
  for (const Row& row : rows) {
    if (level >= row.least_level) {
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
    return {stages_for(early_rows, options.level), stages_for(late_rows, options.level)};
  }
  Pipeline pipeline;
  for (const Pass* pass : *options.passes) {
    pipeline.early.push_back({pass});
  }
  return pipeline;
}

}  // namespace kit::opt
