// Finds the early exits that need no stack frame, so that the prologue can wait until after them.
#include <algorithm>
#include <vector>

#include "kit/opt/analysis/tail_position.h"
#include "kit/opt/passes/passes.h"

namespace kit::opt {

namespace {

/// Longer code may want more than the caller-saved registers.
constexpr unsigned most_frameless_nodes = 48;
constexpr size_t most_prologues = 3;

using BlockSet = IdVector<BlockId, uint8_t>;

bool needs_frame(Editor& editor, NodeId id) {
  const Op op = editor[id].op;
  const bool is_simple = is_value_op(op) || op == Op::Parameter || op == Op::Phi ||
                         op == Op::Load || op == Op::Store ||
                         (is_terminator(op) && op != Op::IndirectBranch);
  return !is_simple || std::ranges::any_of(editor.operands(id), [&](NodeId operand) {
    return editor[operand].op == Op::SlotAddress;
  });
}

bool makes_calls(Editor& editor) {
  for (const BlockId block : editor.blocks()) {
    for (const NodeId id : editor.nodes_in(block)) {
      if (editor[id].op == Op::Call) {
        return true;
      }
    }
  }
  return false;
}

bool all_in(const BlockSet& set, const ShortList<BlockId>& blocks) {
  return std::ranges::all_of(blocks, [&](BlockId block) { return set[block] != 0; });
}

/// The blocks that no path reaches through a loop or through a use of the frame, in flow order.
std::vector<BlockId> find_candidates(Editor& editor) {
  std::vector<BlockId> candidates;
  BlockSet is_candidate(editor.block_limit(), 0);
  unsigned node_count = 0;
  for (const BlockId block : editor.loops().order()) {
    if (!all_in(is_candidate, editor[block].predecessors)) {
      continue;
    }
    bool is_simple = true;
    unsigned count = node_count;
    for (const NodeId id : editor.nodes_in(block)) {
      ++count;
      is_simple = is_simple && count <= most_frameless_nodes && !needs_frame(editor, id);
    }
    if (is_simple) {
      node_count = count;
      is_candidate[block] = 1;
      candidates.push_back(block);
    }
  }
  return candidates;
}

/// Keeps the candidates that lead to an exit, and the traps that only those lead to.
BlockSet keep_profitable(Editor& editor, std::span<const BlockId> candidates) {
  BlockSet kept(editor.block_limit(), 0);
  for (auto block = candidates.rbegin(); block != candidates.rend(); ++block) {
    const Op op = editor.function().terminator(*block).op;
    kept[*block] = op == Op::Return || op == Op::TailCall ||
                   std::ranges::any_of(editor[*block].successors, [&](BlockId next) {
                     return kept[next] != 0 || only_returns(editor, next);
                   });
  }
  for (const BlockId block : candidates) {
    if (block != editor.function().entry() && editor.function().terminator(block).op == Op::Trap) {
      kept[block] = all_in(kept, editor[block].predecessors);
    }
  }
  return kept;
}

/// Gives `block` a predecessor that all of its frameless ones go through, unless it has no others.
BlockId separate_entry(Editor& editor, BlockId block) {
  std::vector<BlockId> frameless;
  for (const BlockId predecessor : editor[block].predecessors) {
    if (editor[predecessor].is_frameless) {
      frameless.push_back(predecessor);
    }
  }
  return frameless.size() == editor[block].predecessors.size()
             ? block
             : editor.gather_predecessors(block, frameless);
}

}  // namespace

bool shrink_wrap(Editor& editor, const Context& context) {
  if (!context.is_native() || editor[editor.function().entry()].is_frameless ||
      !editor.function().addressed_blocks.empty() || !makes_calls(editor)) {
    return false;
  }
  std::vector<BlockId> frameless = find_candidates(editor);
  const BlockSet kept = keep_profitable(editor, frameless);
  std::erase_if(frameless, [&](BlockId block) { return kept[block] == 0; });

  std::vector<BlockId> borders;
  size_t prologue_count = 0;
  for (const BlockId block : frameless) {
    for (const BlockId next : editor[block].successors) {
      if (kept[next] != 0 || std::ranges::count(borders, next) != 0) {
        continue;
      }
      borders.push_back(next);
      prologue_count += only_returns(editor, next) ? 0 : 1;
      if (prologue_count > most_prologues) {
        return false;
      }
    }
  }
  if (prologue_count == 0) {
    return false;
  }

  for (const BlockId block : frameless) {
    editor[block].is_frameless = true;
  }
  for (const BlockId border : borders) {
    const bool returns = only_returns(editor, border);
    const BlockId entry = separate_entry(editor, border);
    editor[entry].is_frameless = returns;
  }
  // The new blocks that jump to a shared return get one of their own.
  split_returns(editor, context);
  return true;
}

}  // namespace kit::opt
