// A function's heading and locals, and the expressions that are held back.
#include "kit/arch/csource/function_writer.h"

#include <fmt/core.h>

#include <algorithm>
#include <set>
#include <utility>

#include "kit/cg/top_tested_loops.h"
#include "kit/cg/unsupported.h"

namespace kit::arch::csource {

using ir::LocalId;
using ir::Op;
using ir::Operand;
using ir::Type;

namespace {

/// A longer expression gets a statement of its own.
constexpr size_t longest_held_text = 80;
constexpr size_t most_held = 16;

/// Visits each local whose value the instruction reads, and whether that is its last use.
template <typename Visitor>
void for_each_read(const ir::Instruction& instruction, Visitor visit) {
  for (const Operand source :
       instruction.operands.subspan(info(instruction.op).format.result_count)) {
    if (source.is_local() || source.kind() == ir::OperandKind::Indirect) {
      visit(source.local_id(), source.is_last_use());
    }
    if (source.is_address() && source.has_index()) {
      visit(source.index(), source.is_last_use_of_index());
    }
  }
}

}  // namespace

FunctionWriter::FunctionWriter(const ir::Function& function, Unit& unit)
    : function_(cg::with_top_tested_loops(function, arena_)),
      instructions_(function_.instructions),
      unit_(unit),
      prelude_(unit.prelude),
      signature_(unit.module.signature(function.descriptor.signature)),
      identifiers_(&unit.identifiers()),
      names_(function.locals.limit(), {}) {}

std::string FunctionWriter::write() {
  survey();
  std::string text = heading();
  place(entry_);
  write_range(0, instructions_.size());
  if (has_computed_jump_) {
    write_token_dispatch();
  }
  text += declarations();
  std::erase_if(lines_, [&](const Line& line) {
    return line.label != 0 && !labels_[line.label].is_goto_target;
  });
  for (size_t index = 0; index < lines_.size(); ++index) {
    const Line& line = lines_[index];
    const bool is_label = line.text.ends_with(':');
    const bool ends_block = index + 1 == lines_.size() || lines_[index + 1].text.starts_with('}');
    text.append(2 * (line.depth - (is_label ? 1 : 0)), ' ').append(line.text);
    text += is_label && ends_block ? ";\n" : "\n";
  }
  return text + "}\n";
}

void FunctionWriter::refuse(const Instruction& instruction, std::string_view feature) const {
  cg::fail_unsupported_at(unit_.module, instruction.location,
                          std::string("in C output, ").append(feature));
}

const std::string& FunctionWriter::name(LocalId local) {
  if (names_[local].empty()) {
    const std::string_view given = function_.locals[local].name;
    names_[local] =
        identifiers_.take_like(given.empty() ? fmt::format("t{}", to_index(local)) : given);
  }
  return names_[local];
}

bool FunctionWriter::is_in_memory(LocalId local) const {
  const Type type = function_.locals[local].type;
  return function_.locals[local].address_taken || ir::is_aggregate(type) || type == Type::VaList;
}

/// A parameter that C cannot declare as the IR's local is copied into one.
std::string FunctionWriter::heading() {
  for (uint32_t index = 0; index < function_.parameter_count; ++index) {
    const auto id = static_cast<LocalId>(index + 1);
    const ir::Local& local = function_.locals[id];
    const bool is_same =
        !function_.calls_returns_twice &&
        local.alignment <= unit_.module.alignment_of(local.type) &&
        unit_.parameter_type(signature_.parameters[index]) == prelude_.type(local.type);
    parameter_names_.push_back(is_same ? name(id) : identifiers_.take_like(name(id) + "_given"));
  }
  const ir::SymbolId symbol = function_.descriptor.symbol;
  return fmt::format("\n{}{} {{\n", unit_.is_internal(symbol) ? "static " : "",
                     unit_.function_type(signature_, unit_.name(symbol), parameter_names_));
}

/// Reading a local that was never assigned must do no harm, so each that is a value starts as zero.
/// After a `longjmp`, C promises only those that are volatile or whose address has got away.
std::string FunctionWriter::declarations() {
  std::string text;
  std::string escapes;
  for (const LocalId id : function_.locals.ids()) {
    const ir::Local& local = function_.locals[id];
    const bool is_parameter = to_index(id) <= function_.parameter_count;
    if (names_[id].empty() || (is_parameter && parameter_names_[to_index(id) - 1] == names_[id])) {
      continue;
    }
    std::string initial = ir::is_aggregate(local.type) || local.type == Type::VaList ? "" : " = 0";
    if (is_parameter) {
      initial = " = " + parameter_names_[to_index(id) - 1];
    }
    const bool is_over_aligned = local.alignment > unit_.module.alignment_of(local.type);
    const bool is_volatile = function_.calls_returns_twice && !is_in_memory(id);
    text += fmt::format(
        "  {}{}{} {}{};\n", is_over_aligned ? fmt::format("_Alignas({}) ", local.alignment) : "",
        is_volatile ? "volatile " : "", prelude_.type(local.type), names_[id], initial);
    if (function_.calls_returns_twice && !is_volatile) {
      escapes += fmt::format("  {} = &{};\n", prelude_.helper("escaped"), names_[id]);
    }
  }
  if (has_alloca_) {
    text += fmt::format("  const ptr kit_mark = {};\n", prelude_.helper("stack"));
  }
  for (const std::string& declaration : extra_declarations_) {
    text += "  " + declaration + "\n";
  }
  return text + escapes;
}

/// The address of a label is its number, so a computed jump is a switch.
void FunctionWriter::write_token_dispatch() {
  std::set<Label> targets;
  for (const Instruction& instruction : instructions_) {
    if (instruction.op == Op::IndirectBranch) {
      for (const Operand label : instruction.operands.subspan(1)) {
        targets.insert(to_index(label.label_id()));
      }
    }
  }
  extra_declarations_.emplace_back("uptr kit_token = 0;");
  statement("dispatch:");
  statement("switch (kit_token) {");
  for (const Label label : targets) {
    statement(fmt::format("case {}: {}", label, jump(label)));
  }
  statement("}");
  statement(prelude_.helper("abort") + "();");
}

void FunctionWriter::prepare(const Instruction& instruction) {
  reads_.clear();
  const bool must_write = std::ranges::any_of(held_, [&](const Held& held) {
    size_t count = 0;
    bool is_last = true;
    for_each_read(instruction, [&](LocalId local, bool is_last_use) {
      count += local == held.local ? 1 : 0;
      is_last = is_last && (local != held.local || is_last_use);
    });
    return count > 1 || !is_last;
  });
  if (must_write) {
    write_held();
  }
}

void FunctionWriter::forget_last_uses(const Instruction& instruction) {
  for_each_read(instruction, [&](LocalId local, bool is_last_use) {
    std::erase_if(held_, [&](const Held& held) { return is_last_use && held.local == local; });
  });
}

FunctionWriter::Expression FunctionWriter::value(Operand operand) {
  if (operand.is_immediate()) {
    return immediate(operand);
  }
  const auto held = std::ranges::find(held_, operand.local_id(), &Held::local);
  if (held == held_.end()) {
    reads_.push_back(operand.local_id());
    return {name(operand.local_id())};
  }
  Expression expression = std::move(held->value);
  reads_.insert(reads_.end(), held->reads.begin(), held->reads.end());
  held_.erase(held);
  return expression;
}

void FunctionWriter::assign(Operand result, Expression expression, bool at_once) {
  const LocalId local = result.local_id();
  if (at_once || !function_.locals[local].name.empty() || is_in_memory(local) ||
      expression.text.size() > longest_held_text) {
    statement(fmt::format("{} = {};", name(local), expression.text));
    return;
  }
  // Whenever the assignment is written, it must not change what another held expression reads.
  const auto depends_on_local = [&](const Held& held) {
    return held.local == local || std::ranges::count(held.reads, local) != 0;
  };
  if (held_.size() == most_held || std::ranges::any_of(held_, depends_on_local)) {
    write_held();
  }
  held_.push_back({local, std::move(expression), reads_});
}

void FunctionWriter::write_held() {
  for (const Held& held : std::exchange(held_, {})) {
    lines_.push_back({depth_, fmt::format("{} = {};", name(held.local), held.value.text)});
  }
}

void FunctionWriter::statement(const std::string& text) {
  write_held();
  lines_.push_back({depth_, text});
}

}  // namespace kit::arch::csource
