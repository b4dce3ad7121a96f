// Returns in place of jumping to a block that only returns.
#include "kit/opt/analysis/tail_position.h"
#include "kit/opt/passes/passes.h"

namespace kit::opt {

bool split_returns(Editor& editor, const Context& /*context*/) {
  bool changed = false;
  for (const BlockId block : editor.blocks()) {
    if (editor.function().terminator(block).op != Op::Jump) {
      continue;
    }
    if (const std::optional<NodeId> value = value_returned_after(editor, block)) {
      const Cursor cursor(editor, block,
                          editor.function().terminator(editor[block].successors[0]).location);
      editor.remove_terminator(block);
      cursor.add({.op = Op::Return}, std::span(&*value, *value == NodeId::None ? 0 : 1));
      changed = true;
    }
  }
  return changed;
}

}  // namespace kit::opt
