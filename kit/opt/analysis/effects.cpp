#include "kit/opt/analysis/effects.h"

namespace kit::opt {

bool may_fault(Editor& editor, NodeId id, const abi::Target& target) {
  const Op op = editor[id].op;
  if (!is_division(op) || target.divide_edges != abi::DivideEdges::Fault) {
    return false;
  }
  const int64_t divisor = editor.constant_value(editor.operand(id, 1)).value_or(0);
  return divisor == 0 || (divisor == -1 && (op == Op::Sdiv || op == Op::Srem));
}

bool is_removable(Editor& editor, NodeId id, const abi::Target& target) {
  const Node& node = editor[id];
  switch (behaviour(node.op)) {
    case Behaviour::pinned:
    case Behaviour::pure:
    case Behaviour::commutative:
      return true;
    case Behaviour::may_trap:
      return !may_fault(editor, id, target);
    case Behaviour::reads:
      return !node.flags.has(ir::Flag::Volatile);
    default:
      return node.op == Op::StackSave ||
             (node.op == Op::ExtendedFloat && node.type != ir::Type::Void);
  }
}

bool is_observable(Editor& editor, NodeId id, const abi::Target& target) {
  return behaviour(editor[id].op) == Behaviour::effect ||
         editor[id].flags.has(ir::Flag::Volatile) || may_fault(editor, id, target);
}

const SymbolFacts& callee_facts(Editor& editor, const Program& program, NodeId call) {
  const Node& callee = editor[editor.operand(call, 0)];
  const bool is_known =
      callee.op == Op::SymbolAddress && callee.immediate == 0 && program[callee.symbol()].is_exact;
  return program[is_known ? callee.symbol() : ir::SymbolId::None];
}

}  // namespace kit::opt
