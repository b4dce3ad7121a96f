// Inlines a small recursive function into itself, so that most calls near the leaves of the
// recursion, which are most of its calls, are never made.
#include <vector>

#include "kit/opt/analysis/tail_position.h"
#include "kit/opt/inliner.h"
#include "kit/opt/passes/passes.h"
#include "kit/opt/summaries.h"

namespace kit::opt {

namespace {

constexpr uint32_t largest_result = 120;
constexpr unsigned most_recursion_levels = 3;

std::vector<NodeId> recursive_calls(Editor& editor, const Context& context) {
  std::vector<NodeId> calls;
  for (const BlockId block : editor.blocks()) {
    for (const NodeId id : editor.nodes_in(block)) {
      if (is_recursive_call(editor, context, id)) {
        calls.push_back(id);
      }
    }
  }
  return calls;
}

}  // namespace

bool inline_recursion(Editor& editor, const Context& context) {
  if (!context.program[editor.function().descriptor.symbol].calls_itself) {
    return false;
  }
  const SymbolFacts summary = summarize(editor, context.program);
  if (!summary.can_be_inlined || summary.frame_size != 0 || 2 * summary.size > largest_result) {
    return false;
  }
  const Function original = editor.function();
  size_t size = summary.size;
  for (unsigned level = 0; level < most_recursion_levels; ++level) {
    const std::vector<NodeId> calls = recursive_calls(editor, context);
    size += calls.size() * summary.size;
    if (calls.empty() || size > largest_result) {
      return level != 0;
    }
    for (size_t index = calls.size(); index-- > 0;) {
      inline_call(editor, context.module, calls[index], original);
    }
  }
  return true;
}

}  // namespace kit::opt
