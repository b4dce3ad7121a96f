// Orders blocks much as the source did, but with each loop in one piece and with cold blocks last:
// those that were expected not to run, those that only they lead to, and those that can only trap.
#include <algorithm>
#include <iterator>
#include <vector>

#include "kit/opt/passes/passes.h"

namespace kit::opt {

namespace {

/// Afterwards, all that a cold block dominates is cold too.
void spread_coldness(Editor& editor, const Loops& loops) {
  const std::span<const BlockId> blocks = loops.order();
  IdVector<BlockId, uint8_t> must_trap(editor.block_limit(), 0);
  for (size_t index = blocks.size(); index-- > 0;) {
    const auto& successors = editor[blocks[index]].successors;
    const bool traps =
        successors.empty()
            ? editor.function().terminator(blocks[index]).op == Op::Trap
            : std::ranges::all_of(successors, [&](BlockId to) { return must_trap[to]; });
    must_trap[blocks[index]] = traps ? 1 : 0;
  }
  editor[blocks.front()].is_cold = false;
  for (const BlockId block : blocks.subspan(1)) {
    editor[block].is_cold =
        editor[block].is_cold || must_trap[block] != 0 ||
        std::ranges::all_of(editor[block].predecessors, [&](BlockId from) {
          return editor[from].is_cold || loops.position(from) >= loops.position(block);
        });
  }
}

}  // namespace

bool lay_out_blocks(Editor& editor, const Context& /*context*/) {
  Function& function = editor.function();
  const Loops& loops = editor.loops();
  spread_coldness(editor, loops);
  std::vector<BlockId> order;
  order.reserve(function.order.size());
  for (const bool is_cold : {false, true}) {
    std::ranges::copy_if(loops.order(), std::back_inserter(order),
                         [&](BlockId block) { return editor[block].is_cold == is_cold; });
  }
  std::ranges::copy_if(function.addressed_blocks, std::back_inserter(order),
                       [&](BlockId block) { return editor[block].predecessors.empty(); });
  function.is_laid_out = true;
  std::swap(order, function.order);
  return order != function.order;
}

}  // namespace kit::opt
