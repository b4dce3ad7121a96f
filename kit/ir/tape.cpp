#include "kit/ir/tape.h"

#include <algorithm>
#include <utility>

namespace kit::ir {

namespace {

template <typename Definition>
void append_item(Tape& tape, ItemKind kind, std::vector<Definition>& table, Definition definition) {
  tape.items.push_back({kind, static_cast<uint32_t>(table.size())});
  table.push_back(std::move(definition));
}

}  // namespace

void Recorder::define_data(const DataDefinition& data) {
  DataDefinition copy = data;
  copy.bytes = tape_.arena.copy(data.bytes);
  copy.relocations = tape_.arena.copy(data.relocations);
  if (!in_function_ || !data.refers_to_labels()) {
    append_item(tape_, ItemKind::Data, tape_.data, copy);
    return;
  }
  current_.label_data.push_back(copy);
  for (const DataRelocation& relocation : data.relocations) {
    note_symbol(relocation.symbol, false);
  }
}

void Recorder::define_alias(SymbolId alias, SymbolId target) {
  append_item(tape_, ItemKind::Alias, tape_.aliases, {alias, target});
}

void Recorder::file_scope_assembly(std::string_view text) {
  append_item(tape_, ItemKind::Assembly, tape_.assembly, tape_.arena.copy(text));
}

void Recorder::begin_function(const FunctionDescriptor& function,
                              std::span<const LocalDescriptor> parameters) {
  current_ = {.descriptor = function, .parameter_count = static_cast<uint32_t>(parameters.size())};
  in_function_ = true;
  append_item(tape_, ItemKind::Function, tape_.functions, {});
  for (const LocalDescriptor& parameter : parameters) {
    add_local(parameter);
  }
}

LocalId Recorder::add_local(const LocalDescriptor& local) {
  Local copy{local};
  copy.name = tape_.arena.copy(local.name);
  return current_.locals.add(copy);
}

LabelId Recorder::add_label() {
  return static_cast<LabelId>(++current_.label_count);
}

void Recorder::emit(const Instruction& instruction) {
  const Op op = instruction.op;
  const bool is_lifetime_marker = op == Op::LifetimeBegin || op == Op::LifetimeEnd;
  for (const Operand& operand : instruction.operands) {
    if (operand.kind() == OperandKind::Global) {
      note_symbol(operand.symbol_id(), op == Op::Call);
    } else if (operand.kind() == OperandKind::Storage && !is_lifetime_marker &&
               current_.locals.contains(operand.local_id())) {
      current_.locals[operand.local_id()].address_taken = true;
    }
  }
  current_.scope_count += op == Op::ScopeBegin ? 1 : 0;
  current_.calls_returns_twice |= op == Op::Setjmp || instruction.flags.has(Flag::ReturnsTwice);
  current_.instructions.push_back(instruction);
  current_.instructions.back().operands = tape_.arena.copy(instruction.operands);
}

void Recorder::end_function() {
  tape_.functions.back() = std::move(current_);
  in_function_ = false;
}

void Recorder::note_symbol(SymbolId symbol, bool is_callee) {
  if (!tape_.module.symbols().contains(symbol)) {
    return;
  }
  if (!last_mentions_.contains(symbol)) {
    last_mentions_.resize(tape_.module.symbols().limit());
  }
  const auto function_number = static_cast<uint32_t>(tape_.functions.size());
  uint32_t& last = is_callee ? last_mentions_[symbol].call : last_mentions_[symbol].reference;
  if (std::exchange(last, function_number) != function_number) {
    (is_callee ? current_.callees : current_.referenced_symbols).push_back(symbol);
  }
}

void replay(const Function& function, CgTarget& target) {
  std::vector<LocalDescriptor> parameters;
  parameters.reserve(function.parameter_count);
  for (uint32_t index = 1; index <= function.parameter_count; ++index) {
    parameters.push_back(function.locals[static_cast<LocalId>(index)]);
  }
  target.begin_function(function.descriptor, parameters);
  for (uint32_t index = function.parameter_count + 1; index < function.locals.limit(); ++index) {
    target.add_local(function.locals[static_cast<LocalId>(index)]);
  }
  for (uint32_t count = 0; count < function.label_count; ++count) {
    target.add_label();
  }
  for (const Instruction& instruction : function.instructions) {
    target.emit(instruction);
  }
  for (const DataDefinition& data : function.label_data) {
    target.define_data(data);
  }
  target.end_function();
}

void replay(const Tape& tape, CgTarget& target) {
  for (const Item item : tape.items) {
    switch (item.kind) {
      case ItemKind::Function:
        replay(tape.functions[item.index], target);
        break;
      case ItemKind::Data:
        target.define_data(tape.data[item.index]);
        break;
      case ItemKind::Alias:
        target.define_alias(tape.aliases[item.index].alias, tape.aliases[item.index].target);
        break;
      case ItemKind::Assembly:
        target.file_scope_assembly(tape.assembly[item.index]);
        break;
    }
  }
  target.finish();
}

Tape clone(const Tape& tape) {
  Tape copy(tape.module.clone());
  Recorder recorder(copy);
  replay(tape, recorder);
  return copy;
}

}  // namespace kit::ir
