// How a node becomes an operand.
#include "kit/codegen/optimizing/selector.h"

namespace kit::codegen {

using ir::Type;
using opt::Op;

namespace {
/// A leaf is loaded outside the loops if its user runs this many times as often as that place.
constexpr float hoisting_gain = 2;
/// Folding a load keeps its address alive until the user, so the two must be close.
constexpr unsigned furthest_folded_load = 3;
}  // namespace

opt::NodeId Selector::without_truncation(NodeId id) const {
  return node_of(id).op == Op::Trunc && backend_.ignores_upper_half ? operand_of(id, 0) : id;
}

Value Selector::value_of(NodeId id) {
  id = without_truncation(id);
  return opt::is_leaf(node_of(id).op) ? value_of_leaf(id) : static_cast<Value>(id);
}

Value Selector::value_of_leaf(NodeId leaf) {
  const opt::BlockId outside = hoist_blocks_[block_];
  const bool hoists =
      !function_.calls_returns_twice &&
      machine_.blocks[block_].frequency > hoisting_gain * machine_.blocks[outside].frequency;
  if (hoists && latest_hoisted_[leaf].block == outside) {
    return latest_hoisted_[leaf].value;
  }
  const Value value = machine_.values.add({.type = node_of(leaf).type, .leaf = leaf});
  if (hoists) {
    latest_hoisted_[leaf] = {outside, value};
    hoisted_.add(outside, value);
  } else {
    machine_.instructions.push_back(define_leaf(value, block_));
  }
  return value;
}

MachineInstruction Selector::define_leaf(Value value, opt::BlockId block) {
  const Slice operand{static_cast<uint32_t>(machine_.operands.size()), 1};
  machine_.operands.push_back(leaves_.source(machine_.values[value].leaf));
  return {.kind = MachineKind::Move,
          .result_needs_register = false,
          .removable = true,
          .block = block,
          .result = value,
          .operands = operand};
}

/// Fills a field of the latest operand.
void Selector::use(NodeId id, Field field, bool needs_register, Register hint) {
  const Value value = value_of(id);
  // A leaf that is not in a register is a constant, which most operands cannot be.
  const bool is_leaf = machine_.values[value].leaf != NodeId::None;
  uses_.push_back(
      {value, static_cast<uint32_t>(operands_.size() - 1), field, needs_register || is_leaf, hint});
}

void Selector::add_register(NodeId id, Type type) {
  operands_.push_back(Source::in(Register::None, type));
  use(id, Field::Whole, true);
}

void Selector::add_any(NodeId id, Type type, Register hint) {
  if (opt::is_leaf(node_of(id).op)) {
    operands_.push_back(leaves_.source(id));
    return;
  }
  operands_.push_back(Source::in(Register::None, type));
  use(id, Field::Whole, false, hint);
}

bool Selector::can_fold_load(NodeId id, Type type) const {
  const Node& load = node_of(id);
  if (load.op != Op::Load || !backend_.memory_operands || load.operand_type != type ||
      use_counts_[id] != 1 || load.flags.has(ir::Flag::Volatile) ||
      load_epochs_[id] != memory_epoch_) {
    return false;
  }
  NodeId later = load.next;
  for (unsigned distance = 1; distance < furthest_folded_load && later != current_.node;
       ++distance) {
    later = node_of(later).next;
  }
  return later == current_.node;
}

void Selector::add_register_or_memory(NodeId id, Type type) {
  if (can_fold_load(id, type)) {
    add_memory(operand_of(id, 0), node_of(id).immediate, type);
    return;
  }
  operands_.push_back(Source::in(Register::None, type));
  use(id, Field::Whole, !backend_.memory_operands);
}

bool Selector::is_legal_immediate(ir::Op op, NodeId id, Type type) const {
  return is_constant(id) && backend_.immediate_is_legal(op, type, node_of(id).immediate);
}

void Selector::add_last_source(ir::Op op, NodeId id, Type type) {
  if (is_legal_immediate(op, id, type)) {
    operands_.push_back(Source::constant(node_of(id).immediate, type));
  } else {
    add_register_or_memory(id, type);
  }
}

void Selector::add_in_memory(NodeId slot_address, Type type) {
  operands_.push_back(Source::at(leaves_.source(slot_address).address, type));
}

}  // namespace kit::codegen
