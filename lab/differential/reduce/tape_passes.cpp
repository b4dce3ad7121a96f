// The edits of a tape. The verifier and the reference evaluator turn down those that break it.
#include <algorithm>
#include <ranges>
#include <set>

#include "kit/abi/target.h"
#include "kit/ir/text.h"
#include "lab/differential/reduce/pass.h"
#include "lab/differential/text.h"
#include "lab/differential/text_program.h"

namespace lab::reduce {
namespace {

namespace ir = kit::ir;
using ir::Instruction;
using ir::Op;
using ir::Operand;

/// The one local that the instruction assigns, or none.
Operand sole_result(const Instruction& instruction) {
  return info(instruction.op).format.result_count == 1 ? instruction.operands[0] : Operand();
}

std::span<const Operand> sources(const Instruction& instruction) {
  return instruction.operands.subspan(info(instruction.op).format.result_count);
}

std::set<ir::LocalId> locals_read(const Instruction& instruction) {
  std::set<ir::LocalId> locals;
  for (const Operand& operand : sources(instruction)) {
    if (operand.is_local() || (operand.is_address() && operand.kind() != ir::OperandKind::Global)) {
      locals.insert(operand.local_id());
    }
    if (operand.is_address() && operand.has_index()) {
      locals.insert(operand.index());
    }
  }
  return locals;
}

bool is_marker(const Instruction& instruction) {
  return instruction.op == Op::Label || instruction.op == Op::ScopeBegin ||
         instruction.op == Op::ScopeEnd;
}

bool transfers_control(const Instruction& instruction) {
  const auto is_label = [](const Operand& operand) {
    return operand.kind() == ir::OperandKind::Label;
  };
  return is_marker(instruction) || instruction.is_terminator() ||
         std::ranges::any_of(instruction.operands, is_label);
}

void replace(ir::Tape& tape, Instruction& instruction, Op op,
             const std::vector<Operand>& operands) {
  instruction = {.op = op, .operands = tape.arena.copy(std::span<const Operand>(operands))};
}

/// Drops the definitions that nothing reads: at all, or before the next one in the same block.
void remove_dead_definitions(ir::Function& function) {
  std::set<ir::LocalId> read_anywhere;
  for (const Instruction& instruction : function.instructions) {
    read_anywhere.merge(locals_read(instruction));
  }
  std::set<ir::LocalId> live;
  for (Instruction& instruction : std::views::reverse(function.instructions)) {
    const Operand result = sole_result(instruction);
    if (transfers_control(instruction)) {
      live = read_anywhere;
    } else if (result.is_local() && !function.locals[result.local_id()].address_taken &&
               live.erase(result.local_id()) == 0 &&
               !info(instruction.op).traits.has({ir::Trait::WritesMemory, ir::Trait::Effect})) {
      instruction = {};
    }
    live.merge(locals_read(instruction));
  }
}

// Each edit below is called for the instructions of a function from the last to the first, so that
// uses go before their definitions.

/// An instruction that gives no local its first value, and what was computed only for it.
void remove_effects(ir::Tape& /*tape*/, ir::Function& function, Window& window) {
  bool has_changed = false;
  for (Instruction& instruction :
       std::views::reverse(function.instructions) | std::views::drop(1)) {
    const Operand result = sole_result(instruction);
    const bool defines = result.is_local() && !locals_read(instruction).contains(result.local_id());
    if (!defines && !is_marker(instruction) && window.takes_next()) {
      instruction = {};
      has_changed = true;
    }
  }
  if (has_changed) {
    remove_dead_definitions(function);
  }
}

void remove_instructions(ir::Tape& /*tape*/, ir::Function& function, Window& window) {
  for (Instruction& instruction : std::views::reverse(function.instructions)) {
    if (!is_marker(instruction) && window.takes_next()) {
      instruction = {};
    }
  }
}

/// Labels and scopes that nothing goes to.
void remove_markers(ir::Tape& /*tape*/, ir::Function& function, Window& window) {
  const std::vector<Instruction> before = function.instructions;
  for (const Instruction& marker : before) {
    if (marker.op != Op::Label && marker.op != Op::ScopeBegin) {
      continue;
    }
    const auto mentions = [&](const Instruction& instruction) {
      return std::ranges::count(instruction.operands, marker.operands[0]) != 0;
    };
    const auto jumps = [&](const Instruction& each) { return !is_marker(each) && mentions(each); };
    if (std::ranges::none_of(before, jumps) && window.takes_next()) {
      std::erase_if(function.instructions, mentions);
    }
  }
}

template <int Value>
void define_as_constant(ir::Tape& tape, ir::Function& function, Window& window) {
  for (Instruction& instruction : std::views::reverse(function.instructions)) {
    const Operand result = sole_result(instruction);
    if (!result.is_local() || instruction.op == Op::LoadImm || instruction.op == Op::LoadConst) {
      continue;
    }
    if (ir::is_integer(result.type()) && window.takes_next()) {
      replace(tape, instruction, Op::LoadImm, {result, Operand::immediate(result.type(), Value)});
    } else if (Value == 0 && ir::is_float(result.type()) && window.takes_next()) {
      const Operand zero = Operand::immediate(ir::Type::I64, 0);
      replace(tape, instruction, Op::LoadConst, {result, zero, zero});
    }
  }
}

void define_as_source(ir::Tape& tape, ir::Function& function, Window& window) {
  for (Instruction& instruction : std::views::reverse(function.instructions)) {
    const Operand result = sole_result(instruction);
    if (!result.is_local() || instruction.op == Op::Copy) {
      continue;
    }
    for (const Operand& source : sources(instruction)) {
      if (source.is_local() && source.type() == result.type() && window.takes_next()) {
        replace(tape, instruction, Op::Copy, {result, source});
      }
    }
  }
}

/// Calls `change` for each source, and keeps what it returns.
void change_sources(ir::Tape& tape, ir::Function& function, auto change) {
  for (Instruction& instruction : std::views::reverse(function.instructions)) {
    const std::span<Operand> operands = tape.arena.copy(instruction.operands);
    for (Operand& operand : operands.subspan(info(instruction.op).format.result_count)) {
      operand = change(operand);
    }
    instruction.operands = operands;
  }
}

template <int Value>
void use_constants(ir::Tape& tape, ir::Function& function, Window& window) {
  change_sources(tape, function, [&](Operand operand) {
    return operand.is_local() && ir::is_integer(operand.type()) && window.takes_next()
               ? Operand::immediate(operand.type(), Value)
               : operand;
  });
}

void remove_last_uses(ir::Tape& tape, ir::Function& function, Window& window) {
  change_sources(tape, function, [&](Operand operand) {
    return operand.has_last_use() && window.takes_next() ? operand.kept() : operand;
  });
}

void remove_definitions(ir::Tape& tape, Window& window) {
  std::erase_if(tape.items, [&](const ir::Item&) { return window.takes_next(); });
}

void clear_data(ir::Tape& tape, Window& window) {
  constexpr size_t word_size = 8;
  for (ir::DataDefinition& data : tape.data) {
    const std::span<uint8_t> bytes = tape.arena.copy(data.bytes);
    for (size_t offset = 0; offset < bytes.size(); offset += word_size) {
      const std::span<uint8_t> word =
          bytes.subspan(offset, std::min(word_size, bytes.size() - offset));
      if (std::ranges::max(word) != 0 && window.takes_next()) {
        std::ranges::fill(word, 0);
      }
    }
    data.bytes = bytes;
  }
}

template <void (*Edit)(ir::Tape&, Window&)>
std::string edit_tape(std::string_view text, Window& window) {
  ir::Tape tape = ir::parse(text, {.triple = kit::abi::host_target().triple, .verify = false});
  Edit(tape, window);
  return tape_text(tape, text.find("\ntarget ") != std::string_view::npos);
}

template <void (*Edit)(ir::Tape&, ir::Function&, Window&)>
void each_function(ir::Tape& tape, Window& window) {
  for (ir::Function& function : std::views::reverse(tape.functions)) {
    Edit(tape, function, window);
    std::erase_if(function.instructions,
                  [](const Instruction& each) { return each.op == Op::Nop; });
  }
}

/// The tables of a module cannot lose a row, so their lines are removed from the text.
std::string remove_declarations(std::string_view text, Window& window) {
  std::string kept;
  for (const std::string_view line : split_lines(text)) {
    const std::string_view words = trim(line);
    const bool declares = words.starts_with("declare ") || words.starts_with("local ") ||
                          words.starts_with("type ") || words.starts_with("file ");
    if (!declares || !window.takes_next()) {
      kept += line;
    }
  }
  return kept;
}

}  // namespace

std::span<const Pass> tape_passes() {
  static constexpr Pass passes[] = {
      {edit_tape<each_function<remove_last_uses>>, true},
      {edit_tape<each_function<remove_effects>>, true},
      {edit_tape<each_function<remove_markers>>, true},
      {edit_tape<remove_definitions>},
      {edit_tape<each_function<remove_instructions>>, true},
      {edit_tape<each_function<define_as_constant<0>>>, true},
      {edit_tape<each_function<define_as_constant<1>>>},
      {edit_tape<each_function<use_constants<0>>>},
      {edit_tape<each_function<use_constants<1>>>},
      {edit_tape<each_function<define_as_source>>},
      {edit_tape<clear_data>, true},
      {remove_declarations, true},
  };
  return passes;
}

}  // namespace lab::reduce
