#include "kit/opt/loop_shape.h"

#include <algorithm>
#include <utility>
#include <vector>

namespace kit::opt {

namespace {

BlockId only_predecessor(Editor& editor, const Loops& loops, LoopId loop, bool is_inside) {
  BlockId only = BlockId::None;
  for (const BlockId from : editor[loops[loop].header].predecessors) {
    if (loops.contains(loop, from) == is_inside && std::exchange(only, from) != BlockId::None) {
      return BlockId::None;
    }
  }
  return only;
}

}  // namespace

BlockId entering_block(Editor& editor, const Loops& loops, LoopId loop) {
  return only_predecessor(editor, loops, loop, false);
}

BlockId latch_of(Editor& editor, const Loops& loops, LoopId loop) {
  return only_predecessor(editor, loops, loop, true);
}

bool is_exiting(Editor& editor, const Loops& loops, LoopId loop, BlockId block) {
  return std::ranges::any_of(editor[block].successors,
                             [&](BlockId next) { return !loops.contains(loop, next); });
}

bool add_preheaders(Editor& editor) {
  const Loops& loops = editor.loops();
  const uint32_t old_limit = editor.block_limit();
  std::vector<BlockId> entries;
  for (const LoopId loop : loops.ids()) {
    const BlockId header = loops[loop].header;
    entries.clear();
    for (const BlockId from : editor[header].predecessors) {
      if (!loops.contains(loop, from)) {
        entries.push_back(from);
      }
    }
    if (entries.size() > 1 || editor[entries[0]].successors.size() > 1) {
      editor.gather_predecessors(header, entries);
    }
  }
  return editor.block_limit() != old_limit;
}

std::optional<Counter> as_counter(Editor& editor, const Loops& loops, LoopId loop, NodeId phi) {
  const size_t back = loops.contains(loop, editor[loops[loop].header].predecessors[0]) ? 0 : 1;
  const NodeId next = editor.operand(phi, back);
  if (editor[next].op != Op::Iadd) {
    return std::nullopt;
  }
  const size_t own = editor.operand(next, 0) == phi ? 0 : 1;
  const NodeId step = editor.operand(next, 1 - own);
  if (editor.operand(next, own) != phi || loops.contains(loop, editor[step].block)) {
    return std::nullopt;
  }
  return Counter{phi, editor.operand(phi, 1 - back), next, step};
}

Counter add_counter(Editor& editor, const Loops& loops, LoopId loop, NodeId start, NodeId step,
                    NodeId before) {
  const BlockId header = loops[loop].header;
  const NodeId phi = editor.add_phi(header, editor[start].type, start);
  const NodeId next = Cursor(editor, before).binary(Op::Iadd, phi, step);
  editor.set_operand(phi, editor.predecessor_index(header, latch_of(editor, loops, loop)), next);
  return {phi, start, next, step};
}

std::optional<CountedTest> counted_test(Editor& editor, const Loops& loops, LoopId loop) {
  const BlockId header = loops[loop].header;
  const BlockId latch = latch_of(editor, loops, loop);
  if (latch == BlockId::None || editor[header].predecessors.size() != 2 ||
      !is_exiting(editor, loops, loop, latch)) {
    return std::nullopt;
  }
  std::optional<Comparison> goes_on = comparison_on_edge(editor, latch, header);
  if (goes_on && loops.contains(loop, editor[goes_on->right].block)) {
    goes_on = goes_on->swapped();
  }
  if (!goes_on || loops.contains(loop, editor[goes_on->right].block)) {
    return std::nullopt;
  }
  for (const NodeId phi : editor.phis_in(header)) {
    const std::optional<Counter> counter = as_counter(editor, loops, loop, phi);
    if (counter && (goes_on->left == phi || goes_on->left == counter->next)) {
      return CountedTest{*counter, *goes_on};
    }
  }
  return std::nullopt;
}

}  // namespace kit::opt
