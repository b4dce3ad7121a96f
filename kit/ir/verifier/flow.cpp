// Checks labels, scopes, and that no path runs off the end of a function.
#include <limits>
#include <utility>

#include "kit/ir/verifier/checks.h"

namespace kit::ir::verifier {

namespace {

constexpr uint32_t unplaced = std::numeric_limits<uint32_t>::max();

void require_at(uint32_t instruction, bool holds, Rule rule, const char* problem) {
  if (!holds) {
    throw BrokenRule{rule, problem, instruction};
  }
}

}  // namespace

void FlowChecker::check(const Function& function) {
  place_labels_and_scopes(function);
  check_labels_are_placed(function);
  require(!function.instructions.empty(), Rule::Terminator, "the function has no instructions");
  if (!function.instructions.back().is_terminator()) {
    check_end_is_unreachable(function);
  }
}

void FlowChecker::place_labels_and_scopes(const Function& function) {
  label_places_.assign(function.label_count + 1, unplaced);
  scopes_.clear();
  open_scopes_.clear();
  for (uint32_t index = 0; index < function.instructions.size(); ++index) {
    const Instruction& instruction = function.instructions[index];
    if (instruction.op == Op::Label) {
      uint32_t& place = label_places_[instruction.operands[0].label_id()];
      require_at(index, std::exchange(place, index) == unplaced, Rule::Label,
                 "the label is placed twice");
    } else if (info(instruction.op).format.slot_array[0].role == Role::Scope) {
      check_scope_use(instruction, index);
    }
  }
  if (!open_scopes_.empty()) {
    require_at(scopes_[open_scopes_.back()].begin, false, Rule::Scope, "the scope never ends");
  }
}

void FlowChecker::check_scope_use(const Instruction& instruction, uint32_t index) {
  const ScopeId id = instruction.operands[0].scope_id();
  if (instruction.op == Op::ScopeBegin) {
    const bool is_loop = instruction.scope_kind() == ScopeKind::Loop;
    require_at(index, scopes_.add({.begin = index, .is_open = true, .is_loop = is_loop}) == id,
               Rule::Scope, "scopes are numbered from 1 as they begin");
    open_scopes_.push_back(id);
    return;
  }
  require_at(index, scopes_.contains(id) && scopes_[id].is_open, Rule::Scope,
             "the scope does not enclose this instruction");
  if (instruction.op == Op::ScopeEnd) {
    require_at(index, open_scopes_.back() == id, Rule::Scope, "an inner scope is still open");
    open_scopes_.pop_back();
    scopes_[id].is_open = false;
    scopes_[id].end = index;
  } else if (instruction.op == Op::ContinueTo) {
    require_at(index, scopes_[id].is_loop, Rule::Scope, "only a loop can be continued");
  }
}

void FlowChecker::check_labels_are_placed(const Function& function) const {
  for (uint32_t index = 0; index < function.instructions.size(); ++index) {
    for (const Operand operand : function.instructions[index].operands) {
      if (operand.kind() == OperandKind::Label) {
        require_at(index, label_places_[operand.label_id()] != unplaced, Rule::Label,
                   "the label is never placed");
      }
    }
  }
  for (const DataDefinition& data : function.label_data) {
    for (const DataRelocation& relocation : data.relocations) {
      require(relocation.label == LabelId::None || label_places_[relocation.label] != unplaced,
              Rule::Label, "its data holds a label that is never placed");
    }
  }
}

void FlowChecker::check_end_is_unreachable(const Function& function) {
  const auto count = static_cast<uint32_t>(function.instructions.size());
  std::vector<bool> reached(count);
  to_visit_.assign(1, 0);
  while (!to_visit_.empty()) {
    const uint32_t index = to_visit_.back();
    to_visit_.pop_back();
    require_at(count - 1, index < count, Rule::Terminator,
               "control can run past this, the last instruction");
    if (reached[index]) {
      continue;
    }
    reached[index] = true;
    queue_jumps(function.instructions[index]);
    if (!function.instructions[index].is_terminator()) {
      to_visit_.push_back(index + 1);
    }
  }
}

void FlowChecker::queue_jumps(const Instruction& instruction) {
  if (instruction.op == Op::BreakTo) {
    to_visit_.push_back(scopes_[instruction.operands[0].scope_id()].end);
  } else if (instruction.op == Op::ContinueTo) {
    to_visit_.push_back(scopes_[instruction.operands[0].scope_id()].begin);
  } else if (instruction.op != Op::LoadLabelAddr) {
    for (const Operand operand : instruction.operands) {
      if (operand.kind() == OperandKind::Label) {
        to_visit_.push_back(label_places_[operand.label_id()]);
      }
    }
  }
}

}  // namespace kit::ir::verifier
