#include "kit/opt/program.h"

#include <utility>

namespace kit::opt {

using ir::SymbolId;

namespace {

bool is_exact(const ir::Symbol& symbol, bool interposable) {
  return symbol.linkage == ir::Linkage::Internal ||
         (symbol.linkage == ir::Linkage::External &&
          (!interposable || symbol.visibility != ir::Visibility::Default));
}

bool runs_by_itself(const ir::FunctionDescriptor& function) {
  return function.constructor_priority != ir::no_priority ||
         function.destructor_priority != ir::no_priority;
}

}  // namespace

Program::Program(const ir::Tape& tape, bool interposable)
    : facts_(tape.module.symbols().limit(), {}) {
  find_definitions(tape);
  for (const SymbolId id : facts_.ids()) {
    SymbolFacts& facts = facts_[id];
    const ir::Symbol& symbol = tape.module.symbol(id);
    if (facts.source == nullptr && facts.data == nullptr && facts.alias_of == SymbolId::None) {
      continue;
    }
    // Code may walk a named section from one end to the other.
    facts.is_aliased |= !symbol.section.empty();
    facts.is_exact = is_exact(symbol, interposable);
    facts.is_constant = facts.is_exact && facts.data != nullptr && facts.data->read_only;
    facts.is_root = symbol.linkage != ir::Linkage::Internal || symbol.keep ||
                    !symbol.section.empty() ||
                    (facts.source != nullptr && runs_by_itself(facts.source->descriptor));
    if (facts.is_root) {
      roots_.push_back(id);
    }
  }
  order_reachable();
}

void Program::find_definitions(const ir::Tape& tape) {
  const auto note_relocations = [&](const ir::DataDefinition& data) {
    for (const ir::DataRelocation& relocation : data.relocations) {
      facts_[relocation.symbol].is_in_data = true;
    }
  };
  for (const ir::Function& function : tape.functions) {
    facts_[function.descriptor.symbol].source = &function;
    for (const ir::DataDefinition& data : function.label_data) {
      facts_[data.symbol].source = &function;
      note_relocations(data);
    }
  }
  for (const ir::DataDefinition& data : tape.data) {
    facts_[data.symbol].data = &data;
    note_relocations(data);
  }
  for (const ir::Alias& alias : tape.aliases) {
    facts_[alias.alias].alias_of = alias.target;
    facts_[alias.alias].is_aliased = true;
    facts_[alias.target].is_aliased = true;
  }
}

/// Also counts the calls and references that the symbol's definition makes.
void Program::list_references(SymbolId symbol, std::vector<SymbolId>& references) {
  const auto refer_to = [&](SymbolId other) {
    if (other != SymbolId::None) {
      facts_[other].is_referenced = true;
      references.push_back(other);
    }
  };
  const SymbolFacts& facts = facts_[symbol];
  refer_to(facts.alias_of);
  if (facts.data != nullptr) {
    for (const ir::DataRelocation& relocation : facts.data->relocations) {
      refer_to(relocation.symbol);
    }
  }
  if (facts.source == nullptr) {
    return;
  }
  if (facts.source->descriptor.symbol != symbol) {
    refer_to(facts.source->descriptor.symbol);
    return;
  }
  for (const SymbolId other : facts.source->referenced_symbols) {
    refer_to(other);
  }
  references.insert(references.end(), facts.source->callees.begin(), facts.source->callees.end());
  for (const ir::Instruction& instruction : facts.source->instructions) {
    if (instruction.op == ir::Op::Call &&
        instruction.operands[1].kind() == ir::OperandKind::Global) {
      const SymbolId callee = instruction.operands[1].symbol_id();
      ++facts_[callee].call_count;
      facts_[callee].calls_itself |= callee == symbol;
    }
  }
}

/// A depth-first postorder. An open symbol's unvisited references lie above it on `pending`.
void Program::order_reachable() {
  struct Open {
    SymbolId symbol;
    size_t pending_before;
  };
  std::vector<Open> path;
  std::vector<SymbolId> pending(roots_.rbegin(), roots_.rend());
  IdVector<SymbolId, uint8_t> is_seen(facts_.limit(), 0);
  while (!pending.empty() || !path.empty()) {
    if (!path.empty() && path.back().pending_before == pending.size()) {
      const SymbolId symbol = path.back().symbol;
      path.pop_back();
      if (facts_[symbol].source != nullptr && facts_[symbol].source->descriptor.symbol == symbol) {
        bottom_up_.push_back(symbol);
      }
      continue;
    }
    const SymbolId symbol = pending.back();
    pending.pop_back();
    if (std::exchange(is_seen[symbol], 1) == 0) {
      path.push_back({symbol, pending.size()});
      list_references(symbol, pending);
    }
  }
}

}  // namespace kit::opt
