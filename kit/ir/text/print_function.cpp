// Prints a function's header and locals.
//
// Locals are declared in the order of their ids, each as late as that allows: by its first
// assignment if that says everything about it, and otherwise on a `local` line.
#include <fmt/core.h>
#include <tsl/robin_set.h>

#include <algorithm>
#include <utility>

#include "kit/ir/text/literals.h"
#include "kit/ir/text/printer.h"
#include "kit/ir/text/syntax.h"

namespace kit::ir::text {

void Printer::enter(const Function& function) {
  function_ = &function;
  undeclared_ = function.locals.limit();
  name_locals();
  number_labels();
}

void Printer::name_locals() {
  local_names_.assign(function_->locals.limit(), "%");
  tsl::robin_set<std::string_view> taken;
  for (LocalId id : function_->locals.ids()) {
    const std::string_view name = function_->locals[id].name;
    std::string& text = local_names_[id];
    if (name.empty()) {
      text += std::to_string(to_index(id));
      continue;
    }
    if (!is_digit(name[0]) && std::all_of(name.begin(), name.end(), is_word_character)) {
      text += name;
    } else {
      append_string(text, name);
    }
    if (!taken.insert(name).second) {
      text += fmt::format(".{}", to_index(id));
    }
  }
  is_addressed_.assign(function_->locals.limit(), 0);
  for (const Instruction& each : function_->instructions) {
    for (const Operand used : each.operands) {
      if (used.kind() == OperandKind::Storage && is_addressed_.contains(used.local_id())) {
        is_addressed_[used.local_id()] = 1;
      }
    }
  }
}

/// Labels count up as they are placed, which is the order in which a reader looks for them.
void Printer::number_labels() {
  label_numbers_.assign(function_->label_count + 1, 0);
  uint32_t count = 0;
  const auto number = [&](LabelId id) {
    if (label_numbers_.contains(id) && label_numbers_[id] == 0) {
      label_numbers_[id] = ++count;
    }
  };
  for (const Instruction& each : function_->instructions) {
    if (each.op == Op::Label && !each.operands.empty()) {
      number(each.operands[0].label_id());
    }
  }
  for (LabelId id : label_numbers_.ids()) {
    number(id);
  }
}

void Printer::function(const Function& function) {
  enter(function);
  header();
  undeclared_ = function.parameter_count + 1;
  SourceLocation previous = function.descriptor.location;
  for (const Instruction& each : function.instructions) {
    declare_locals_of(each);
    out_ += each.op == Op::Label ? "" : "  ";
    instruction(each);
    if (std::exchange(previous, each.location) != each.location) {
      location(each.location);
    }
    out_ += '\n';
  }
  declare_locals_below(function.locals.limit());
  for (const DataDefinition& table : function.label_data) {
    data(table, "  ");
  }
  out_ += "}\n";
  function_ = nullptr;
  label_numbers_.clear();
}

void Printer::header() {
  const FunctionDescriptor& descriptor = function_->descriptor;
  const Signature signature = module_.signatures().contains(descriptor.signature)
                                  ? module_.signature(descriptor.signature)
                                  : Signature{};
  out_ += "function ";
  symbol(descriptor.symbol);
  out_ += '(';
  std::string_view separator;
  for (uint32_t index = 0; index < function_->parameter_count; ++index) {
    const auto id = static_cast<LocalId>(index + 1);
    const bool is_listed = index < signature.parameters.size();
    out_ += std::exchange(separator, ", ");
    local(id);
    out_ += ": ";
    parameter_type({function_->locals[id].type,
                    is_listed ? signature.parameters[index].extension : Extension::None});
    local_attributes(id);
  }
  if (signature.variadic) {
    out_.append(separator).append("...");
  }
  out_ += ')';
  word(signature.convention == Convention::Microsoft ? "ms_abi" : "");
  if (signature.result != Parameter{}) {
    out_ += " -> ";
    parameter_type(signature.result);
  }
  if (descriptor.inline_policy != InlinePolicy::Default) {
    out_.append(" inline=").append(word_for(inline_policy_words, descriptor.inline_policy));
  }
  setting("align", descriptor.alignment);
  setting("constructor", descriptor.constructor_priority, no_priority);
  setting("destructor", descriptor.destructor_priority, no_priority);
  location(descriptor.location);
  out_ += " {\n";
}

bool Printer::needs_addressing_word(LocalId id) const {
  const Local& row = function_->locals[id];
  return row.never_addressed != (is_register_type(row.type) && is_addressed_[id] == 0);
}

void Printer::local_attributes(LocalId id) {
  const Local& row = function_->locals[id];
  if (needs_addressing_word(id)) {
    word(row.never_addressed ? "unaddressed" : "addressable");
  }
  setting("align", row.alignment);
  if (row.location != SourceLocation{}) {
    location(row.location);
  }
}

bool Printer::needs_declaration(LocalId id) const {
  const Local& row = function_->locals[id];
  return needs_addressing_word(id) || row.alignment != 0 ||
         (options_.locations && row.location != SourceLocation{});
}

void Printer::declare_locals_below(uint32_t limit) {
  for (; undeclared_ < std::min(limit, function_->locals.limit()); ++undeclared_) {
    const auto id = static_cast<LocalId>(undeclared_);
    out_ += "  local ";
    local(id);
    out_ += ": ";
    type(function_->locals[id].type);
    local_attributes(id);
    out_ += '\n';
  }
}

/// Leaves undeclared only the results that the instruction's own line can declare.
void Printer::declare_locals_of(const Instruction& instruction) {
  const size_t result_count =
      to_index(instruction.op) < op_count
          ? std::min<size_t>(info(instruction.op).format.result_count, instruction.operands.size())
          : 0;
  for (const Operand source : instruction.operands.subspan(result_count)) {
    if (source.is_local() || (source.is_address() && source.kind() != OperandKind::Global)) {
      declare_locals_below(to_index(source.local_id()) + 1);
    }
    if (source.is_address()) {
      declare_locals_below(to_index(source.index()) + 1);
    }
  }
  // The new results must be the next ids, in order.
  uint32_t expected = 0;
  for (const Operand result : instruction.operands.first(result_count)) {
    const LocalId id = result.local_id();
    if (!result.is_local() || !function_->locals.contains(id) || to_index(id) < undeclared_) {
      continue;
    }
    if (needs_declaration(id)) {
      declare_locals_below(to_index(id) + 1);
    } else if (to_index(id) != expected) {
      declare_locals_below(to_index(id));
    }
    expected = to_index(id) + 1;
  }
}

void Printer::local(LocalId id, bool is_last_use) {
  if (local_names_.contains(id)) {
    out_ += local_names_[id];
  } else {
    out_ += fmt::format("%{}", to_index(id));
  }
  out_ += is_last_use ? "!" : "";
}

void Printer::label(LabelId id) {
  out_ += '^';
  if (label_numbers_.contains(id)) {
    out_ += std::to_string(label_numbers_[id]);
  } else {
    out_ += invalid_word;
  }
}

}  // namespace kit::ir::text
