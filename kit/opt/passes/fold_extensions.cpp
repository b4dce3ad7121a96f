// Lets a load do the extension that is its only use. This comes late, since loads that all extend
// in the same way are easier to match with one another.
#include "kit/opt/analysis/uses.h"
#include "kit/opt/passes/passes.h"

namespace kit::opt {

bool fold_extensions(Editor& editor, const Context& /*context*/) {
  IdVector<NodeId, uint32_t> uses;
  bool changed = false;
  for (const BlockId block : editor.blocks()) {
    for (const NodeId id : editor.nodes_in(block)) {
      const Node& extension = editor[id];
      if (extension.op != Op::Sext && extension.op != Op::Zext) {
        continue;
      }
      const NodeId source = editor.operand(id, 0);
      Node& load = editor[source];
      if (load.op != Op::Load) {
        continue;
      }
      if (uses.limit() == 1) {
        editor.settle();
        uses = count_uses(editor.function());
      }
      if (uses[source] != 1) {
        continue;
      }
      const bool is_signed = extension.op == Op::Sext;
      if (extension.operand_type == load.operand_type) {
        load.flags =
            is_signed ? load.flags | ir::Flag::Signed : load.flags.without(ir::Flag::Signed);
      } else if (extension.operand_type < load.operand_type ||
                 (load.flags.has(ir::Flag::Signed) && !is_signed)) {
        continue;
      }
      load.type = extension.type;
      uses[source] = uses[id];
      editor.replace(id, source);
      changed = true;
    }
  }
  return changed;
}

}  // namespace kit::opt
