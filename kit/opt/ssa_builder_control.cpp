// How the SSA builder cuts instructions into blocks.
#include <algorithm>
#include <utility>

#include "kit/opt/rules/fold.h"
#include "kit/opt/ssa_builder.h"

namespace kit::opt {

using ir::Type;

void SsaBuilder::emit(const ir::Instruction& instruction) {
  switch (instruction.op) {
    case ir::Op::Discard:
      if (block_ != BlockId::None) {
        end_life(instruction.operands[0]);
      }
      break;
    case ir::Op::Label: {
      const BlockId block = block_of(instruction.operands[0].label_id());
      go_to(block);
      block_ = block;
      ++region_;
      break;
    }
    case ir::Op::Br:
      location_ = instruction.location;
      go_to(block_of(instruction.operands[0].label_id()));
      break;
    default:
      location_ = instruction.location;
      if (block_ == BlockId::None) {
        open_block();
      }
      translate(instruction);
  }
}

BlockId SsaBuilder::block_of(ir::LabelId label) {
  if (labels_[label].block == BlockId::None) {
    labels_[label].block = editor_->add_block();
  }
  return labels_[label].block;
}

/// A token names a block of its own that jumps to the label, so that it never needs phis.
uint32_t SsaBuilder::token_of(ir::LabelId label) {
  if (labels_[label].token == 0) {
    const BlockId landing = editor_->add_block();
    editor_->add_jump(landing, block_of(label));
    editor_->function().addressed_blocks.push_back(landing);
    labels_[label].token = static_cast<uint32_t>(editor_->function().addressed_blocks.size());
  }
  return labels_[label].token;
}

/// Sends control on to `target`, if there is any control here.
void SsaBuilder::go_to(BlockId target) {
  if (block_ != BlockId::None) {
    editor_->add_jump(std::exchange(block_, BlockId::None), target, location_);
  } else if (const BlockId from = std::exchange(open_branch_, BlockId::None);
             from != BlockId::None) {
    if ((*editor_)[from].successors[0] == target) {
      editor_->keep_only_edge(from, target);
    } else {
      editor_->add_edge(from, target);
    }
  }
}

void SsaBuilder::open_block() {
  region_ += open_branch_ == BlockId::None ? 1 : 0;
  const BlockId block = editor_->add_block();
  go_to(block);
  block_ = block;
}

void SsaBuilder::terminate(const Node& model, std::span<const NodeId> operands) {
  cursor().add(model, operands);
  block_ = BlockId::None;
}

/// An expectation that is plainly wrong says that this place is rarely reached.
void SsaBuilder::translate_expect(const ir::Instruction& instruction) {
  const Operand source = instruction.operands[1];
  expected_ = value_of(source);
  expectation_ = instruction.operands[2].value();
  (*editor_)[block_].is_cold |= source.is_immediate() && source.value() != expectation_;
  write(instruction.operands[0].local_id(), expected_);
}

void SsaBuilder::mark_unlikely_edges() {
  for (const auto& [from, index] : std::exchange(unlikely_edges_, {})) {
    if ((*editor_)[from].successors.size() == 2) {
      const BlockId detour = editor_->split_edge(from, index);
      (*editor_)[detour].is_cold = true;
    }
  }
}

void SsaBuilder::translate_branch(const ir::Instruction& instruction) {
  const std::span<const Operand> operands = instruction.operands;
  Node node{.op = Op::Branch,
            .variant = instruction.variant,
            .operand_type = value_type(operands[0].type())};
  NodeId compared[2] = {};
  if (operands[0].type() == Type::F80) {
    const Operand flag = Operand::immediate(Type::I1, 0);
    compared[0] = add_extended_float(ir::Op::Cmp, instruction.variant, flag, operands.first(2));
    compared[1] = value_of(flag);
    node.variant = as_variant(ir::Condition::Ne);
    node.operand_type = Type::I32;
  } else {
    compared[0] = value_of(operands[0]);
    compared[1] = value_of(operands[1]);
  }
  if (compared[0] == expected_ && operands[1].is_immediate()) {
    const bool is_taken =
        fold_condition(node.condition(), node.operand_type, expectation_, operands[1].value());
    unlikely_edges_.emplace_back(block_, is_taken ? 1 : 0);
    expected_ = NodeId::None;
  }
  editor_->add_edge(block_, block_of(operands[2].label_id()));
  open_branch_ = block_;
  terminate(node, compared);
}

void SsaBuilder::translate_switch(const ir::Instruction& instruction) {
  const std::span<const Operand> operands = instruction.operands;
  const BlockId from = block_;
  std::vector<std::vector<uint32_t>>& tables = editor_->function().jump_tables;
  const NodeId index = value_of(operands[0]);
  terminate({.op = Op::JumpTable,
             .operand_type = Type::I64,
             .reference = static_cast<uint32_t>(tables.size())},
            {&index, 1});
  const auto position_of = [&](Operand operand) {
    Label& label = labels_[operand.label_id()];
    if (std::exchange(label.last_switch, editor_->terminator(from)) != editor_->terminator(from)) {
      label.successor_index = static_cast<uint32_t>((*editor_)[from].successors.size());
      editor_->add_edge(from, block_of(operand.label_id()));
    }
    return label.successor_index;
  };
  position_of(operands[1]);
  std::vector<uint32_t>& table = tables.emplace_back();
  for (size_t position = 3; position < operands.size(); position += 2) {
    table.push_back(position_of(operands[position]));
  }
}

void SsaBuilder::translate_indirect_branch(const ir::Instruction& instruction) {
  const NodeId token = value_of(instruction.operands[0]);
  if (dispatcher_ == BlockId::None) {
    dispatcher_ = editor_->add_block();
    const NodeId phi = editor_->add_phi(dispatcher_, address_type, NodeId::None);
    Cursor(*editor_, dispatcher_, location_).add({.op = Op::IndirectBranch}, {phi});
  }
  const size_t position =
      editor_->add_jump(std::exchange(block_, BlockId::None), dispatcher_, location_);
  editor_->set_operand((*editor_)[dispatcher_].first, position, token);
  for (const Operand target : instruction.operands.subspan(1)) {
    const uint32_t number = token_of(target.label_id());
    const BlockId landing = editor_->function().addressed_blocks[number - 1];
    if ((*editor_)[landing].predecessors.empty()) {
      editor_->add_edge(dispatcher_, landing);
    }
  }
}

}  // namespace kit::opt
