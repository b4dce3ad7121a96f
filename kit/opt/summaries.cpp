#include "kit/opt/summaries.h"

#include <algorithm>
#include <utility>
#include <vector>

#include "kit/opt/analysis/aliases.h"
#include "kit/opt/analysis/effects.h"

namespace kit::opt {

namespace {

bool writes_bytes(Op op) {
  return op == Op::Store || op == Op::CopyBytes || op == Op::SetBytes;
}

bool writes_outside_frame(Editor& editor, const Program& program, NodeId id) {
  const Node& node = editor[id];
  if (node.op == Op::Call || node.op == Op::TailCall) {
    const Node& callee = editor[editor.operand(id, 0)];
    const bool is_recursive =
        callee.op == Op::SymbolAddress && callee.symbol() == editor.function().descriptor.symbol;
    return !(is_recursive && program[callee.symbol()].is_exact) &&
           callee_facts(editor, program, id).may_write_memory;
  }
  if (writes_bytes(node.op)) {
    return editor[editor.operand(id, 0)].op != Op::SlotAddress;
  }
  return writes_memory(node.op) && node.op != Op::ExtendedFloat;
}

/// These depend on the frame that they are in.
bool prevents_inlining(Op op) {
  return op == Op::Alloca || op == Op::StackSave || op == Op::StackRestore || op == Op::VaStart ||
         op == Op::TailCall || op == Op::ReturnAddress;
}

void note_arguments(const Function& caller, const Node& call, SymbolFacts& callee) {
  const std::span<const NodeId> operands = caller.operands(call);
  // A parameter stands for "no call seen yet", and a phi for "no one value".
  callee.arguments.resize(callee.body->parameter_slots.size(), {.op = Op::Parameter});
  for (size_t index = 0; index < callee.arguments.size(); ++index) {
    Node& known = callee.arguments[index];
    if (call.signature() != callee.body->descriptor.signature) {
      known.op = Op::Phi;
      continue;
    }
    const Node& value = caller.nodes[operands[index + 1]];
    const bool is_passed_on =
        &caller == callee.body && value.op == Op::Parameter && value.reference == index;
    if (known.op == Op::Parameter && (value.op == Op::Constant || value.op == Op::SymbolAddress)) {
      known = value;
    } else if (!is_passed_on &&
               (!is_leaf(known.op) || known.op != value.op || known.reference != value.reference ||
                known.immediate != value.immediate)) {
      known.op = Op::Phi;
    }
  }
}

}  // namespace

SymbolFacts summarize(Editor& editor, const Program& program) {
  editor.settle();
  const Function& function = editor.function();
  SymbolFacts summary = program[function.descriptor.symbol];
  summary.body = &function;
  summary.may_write_memory = function.calls_returns_twice;
  summary.can_be_inlined = !function.calls_returns_twice && function.addressed_blocks.empty() &&
                           function.descriptor.inline_policy != ir::InlinePolicy::Never;
  IdVector<SlotId, uint8_t> is_counted(function.slots.limit(), 0);
  for (const BlockId block : function.order) {
    for (const NodeId id : function.nodes_in(block)) {
      const Node& node = function.nodes[id];
      summary.size += size_of(node);
      summary.can_be_inlined &= !prevents_inlining(node.op);
      summary.may_write_memory =
          summary.may_write_memory || writes_outside_frame(editor, program, id);
      for (const NodeId operand : function.operands(node)) {
        const Node& value = function.nodes[operand];
        if (value.op == Op::SlotAddress && std::exchange(is_counted[value.slot()], 1) == 0) {
          // Any larger slot is as prohibitive, and could make the sum wrap.
          summary.frame_size += std::min<uint64_t>(function.slots[value.slot()].size, UINT32_MAX);
        }
      }
    }
  }
  return summary;
}

void find_private_data(std::span<Editor* const> functions, const Context& context,
                       Program& program) {
  struct Use {
    bool escapes = false;
    bool is_written = false;
  };
  const auto& symbols = context.module.symbols();
  IdVector<ir::SymbolId, Use> uses(symbols.limit(), {});
  const auto is_candidate = [&](ir::SymbolId symbol) {
    const SymbolFacts& facts = program[symbol];
    return facts.data != nullptr && !facts.is_root && !facts.is_aliased && !facts.is_in_data &&
           !facts.is_constant && symbols[symbol].kind == ir::SymbolKind::Data;
  };
  for (Editor* editor : functions) {
    const Function& function = editor->function();
    bool is_relevant = false;
    for (const NodeId id : function.nodes.ids()) {
      const Node& node = function.nodes[id];
      is_relevant = is_relevant || (node.op == Op::SymbolAddress && is_candidate(node.symbol()));
    }
    if (!is_relevant) {
      continue;
    }
    Aliases aliases(*editor, context);
    const auto use_of = [&](NodeId object) -> Use& {
      const Node& leaf = function.nodes[object];
      return uses[leaf.op == Op::SymbolAddress ? leaf.symbol() : ir::SymbolId::None];
    };
    for (const NodeId object : aliases.objects()) {
      use_of(object).escapes |= aliases.has_escaped(object);
    }
    for (const BlockId block : function.order) {
      for (const NodeId id : function.nodes_in(block)) {
        if (writes_bytes(function.nodes[id].op)) {
          use_of(aliases.object_of(editor->operand(id, 0))).is_written = true;
        }
      }
    }
  }
  for (const ir::SymbolId symbol : symbols.ids()) {
    if (is_candidate(symbol) && !uses[symbol].escapes) {
      program.facts(symbol).may_escape = false;
      program.facts(symbol).is_constant = !uses[symbol].is_written;
    }
  }
}

void find_constant_arguments(std::span<Editor* const> functions, Program& program) {
  for (Editor* editor : functions) {
    const Function& caller = editor->function();
    for (const BlockId block : caller.order) {
      for (const NodeId id : caller.nodes_in(block)) {
        const Node& call = caller.nodes[id];
        if (call.op != Op::Call && call.op != Op::TailCall) {
          continue;
        }
        const SymbolFacts& callee = callee_facts(*editor, program, id);
        if (callee.body != nullptr && !callee.is_root && !callee.is_referenced) {
          note_arguments(caller, call, program.facts(callee.body->descriptor.symbol));
        }
      }
    }
  }
}

}  // namespace kit::opt
