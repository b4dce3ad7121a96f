// Orders blocks much as the source did, but with each loop in one piece and with the paths that
// can only end in a trap last.
#include <algorithm>
#include <vector>

#include "kit/opt/passes/passes.h"

namespace kit::opt {

bool lay_out_blocks(Editor& editor, const Context& /*context*/) {
  Function& function = editor.function();
  const std::span<const BlockId> blocks = editor.loops().order();
  // No cycle is cold, so all that a cold block dominates is cold too.
  IdVector<BlockId, uint8_t> is_cold(editor.block_limit(), 0);
  for (size_t index = blocks.size(); index-- > 0;) {
    const auto& successors = editor[blocks[index]].successors;
    const bool cold = successors.empty() ? function.terminator(blocks[index]).op == Op::Trap
                                         : std::ranges::all_of(
                                               successors, [&](BlockId to) { return is_cold[to]; });
    is_cold[blocks[index]] = cold ? 1 : 0;
  }
  std::vector<BlockId> order;
  order.reserve(function.order.size());
  for (const int cold : {0, 1}) {
    std::ranges::copy_if(blocks, std::back_inserter(order),
                         [&](BlockId block) { return is_cold[block] == cold; });
  }
  std::ranges::copy_if(function.addressed_blocks, std::back_inserter(order),
                       [&](BlockId block) { return editor[block].predecessors.empty(); });
  function.is_laid_out = true;
  std::swap(order, function.order);
  return order != function.order;
}

}  // namespace kit::opt
