#include "kit/opt/edges.h"

#include <algorithm>
#include <vector>

#include "kit/opt/editor.h"
#include "kit/opt/lists.h"

namespace kit::opt {

namespace {

/// For each block, the nearest one at or after it in `order` that does not fall into the next.
IdVector<BlockId, BlockId> find_gaps(const Function& function) {
  IdVector<BlockId, BlockId> gaps(function.blocks.limit(), BlockId::None);
  BlockId next = BlockId::None;
  for (size_t index = function.order.size(); index-- > 0;) {
    const BlockId block = function.order[index];
    const auto& successors = function.blocks[block].successors;
    const bool falls = successors.size() <= 2 && std::ranges::count(successors, next) != 0;
    gaps[block] = falls ? gaps[next] : block;
    next = block;
  }
  return gaps;
}

}  // namespace

void split_edges(Function& function, EdgeChoice choice) {
  const std::vector<BlockId> old_order = function.order;
  const IdVector<BlockId, BlockId> gaps = find_gaps(function);
  Editor editor(function);
  Lists<BlockId, BlockId> followers;
  for (size_t position = 0; position < old_order.size(); ++position) {
    const BlockId from = old_order[position];
    const BlockId next = position + 1 < old_order.size() ? old_order[position + 1] : BlockId::None;
    const size_t count = editor[from].successors.size();
    for (size_t index = 0; count > 1 && index < count; ++index) {
      const BlockId to = editor[from].successors[index];
      if (!editor.has_phis(to) &&
          (choice == EdgeChoice::ToPhis || editor[to].predecessors.size() == 1)) {
        continue;
      }
      const BlockId middle = editor.split_edge(from, index);
      editor[middle].loop_depth = std::min(editor[from].loop_depth, editor[to].loop_depth);
      followers.add(to == next ? from : gaps[from], middle);
    }
  }
  followers.seal(function.blocks.limit());
  function.order.clear();
  for (const BlockId block : old_order) {
    function.order.push_back(block);
    function.order.insert(function.order.end(), followers[block].begin(), followers[block].end());
  }
}

}  // namespace kit::opt
