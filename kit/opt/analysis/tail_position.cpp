#include "kit/opt/analysis/tail_position.h"

#include <algorithm>

#include "kit/opt/analysis/aliases.h"
#include "kit/opt/analysis/effects.h"

namespace kit::opt {

bool only_returns(Editor& editor, BlockId block) {
  return editor[editor.first_movable(block)].op == Op::Return;
}

std::optional<NodeId> value_returned_after(Editor& editor, BlockId block) {
  BlockId last = block;
  if (editor.function().terminator(block).op == Op::Jump &&
      only_returns(editor, editor[block].successors[0])) {
    last = editor[block].successors[0];
  }
  const NodeId exit = editor.terminator(last);
  if (editor[exit].op != Op::Return) {
    return std::nullopt;
  }
  const NodeId value = editor[exit].operand_count == 0 ? NodeId::None : editor.operand(exit, 0);
  return last != block && editor[value].block == last ? editor.incoming(value, block) : value;
}

bool is_recursive_call(Editor& editor, const Context& context, NodeId call) {
  const ir::FunctionDescriptor& own = editor.function().descriptor;
  return (editor[call].op == Op::Call || editor[call].op == Op::TailCall) &&
         editor[call].signature() == own.signature &&
         &callee_facts(editor, context.program, call) == &context.program[own.symbol];
}

bool is_frame_private(Editor& editor, const Context& context) {
  for (const BlockId block : editor.blocks()) {
    for (const NodeId id : editor.nodes_in(block)) {
      if (editor[id].op == Op::Alloca || editor[id].op == Op::VaStart) {
        return false;
      }
    }
  }
  if (editor.function().slots.limit() == 1) {
    return true;
  }
  const Aliases aliases(editor, context);
  return std::ranges::none_of(aliases.objects(), [&](NodeId object) {
    return editor[object].op == Op::SlotAddress && aliases.has_escaped(object);
  });
}

}  // namespace kit::opt
