// For native code, turns a call whose result is returned at once into a jump.
#include <vector>

#include "kit/abi/call_layout.h"
#include "kit/opt/analysis/tail_position.h"
#include "kit/opt/passes/passes.h"

namespace kit::opt {

namespace {

bool can_jump(Editor& editor, const Context& context, NodeId call) {
  const ir::Signature& own = context.module.signature(editor.function().descriptor.signature);
  const ir::Signature& other = context.module.signature(editor[call].signature());
  // What is left of a function's calls of itself is a recursion with no way out.
  if (own.result != other.result || is_recursive_call(editor, context, call) ||
      (editor[call].type == ir::Type::Void && other.result.type != ir::Type::Void)) {
    return false;
  }
  const abi::CallLayout layout = context.target.lay_out_call(context.module, other);
  return layout.stack_size == 0 &&
         tail_call_obstacle(context.target.lay_out_call(context.module, own), layout).empty();
}

}  // namespace

bool make_tail_calls(Editor& editor, const Context& context) {
  if (!context.is_native()) {
    return false;
  }
  std::vector<NodeId> calls;
  for (const BlockId block : editor.blocks()) {
    const NodeId call = editor.function().terminator(block).previous;
    if (editor[call].op == Op::Call &&
        value_returned_after(editor, block) ==
            (editor[call].type == ir::Type::Void ? NodeId::None : call) &&
        can_jump(editor, context, call)) {
      calls.push_back(call);
    }
  }
  if (calls.empty() || !is_frame_private(editor, context)) {
    return false;
  }
  for (const NodeId call : calls) {
    editor.remove_terminator(editor[call].block);
    editor[call].op = Op::TailCall;
    editor[call].type = ir::Type::Void;
  }
  return true;
}

}  // namespace kit::opt
