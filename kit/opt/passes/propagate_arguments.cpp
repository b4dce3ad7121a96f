// Replaces a parameter with the constant or address that every call in the module passes for it.
#include "kit/opt/passes/passes.h"

namespace kit::opt {

bool propagate_arguments(Editor& editor, const Context& context) {
  const std::vector<Node>& arguments =
      context.program[editor.function().descriptor.symbol].arguments;
  bool changed = false;
  for (const NodeId id : editor.nodes_in(editor.function().entry())) {
    if (arguments.empty() || editor[id].op != Op::Parameter) {
      break;
    }
    if (const Node& value = arguments[editor[id].reference]; is_leaf(value.op)) {
      editor.replace(id, editor.leaf(value.op, value.type, value.reference, value.immediate));
      changed = true;
    }
  }
  return changed;
}

}  // namespace kit::opt
