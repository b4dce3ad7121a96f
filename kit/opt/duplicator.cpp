#include "kit/opt/duplicator.h"

#include "kit/opt/summaries.h"

namespace kit::opt {

uint32_t cost_of_copying(Editor& editor, BlockId block) {
  constexpr uint32_t prohibitive = 1 << 20;
  uint32_t cost = 0;
  for (const NodeId id : editor.nodes_in(block)) {
    const Op op = editor[id].op;
    // Assembly may define labels.
    if (op == Op::Assembly || op == Op::IndirectBranch || op == Op::Parameter) {
      return prohibitive;
    }
    cost += size_of(editor[id]);
  }
  return cost;
}

void Duplicator::copy_nodes(BlockId block) {
  const BlockId copy = block_copies_[block];
  editor_[copy].is_cold = editor_[block].is_cold;
  for (const NodeId id : editor_.nodes_in(block)) {
    const ir::Type type = editor_[id].type;
    NodeId twin = NodeId::None;
    if (editor_[id].op == Op::Phi) {
      twin = editor_.add_phi(copy, type, NodeId::None);
    } else {
      twin = editor_.clone(id);
      editor_.insert(twin, copy, NodeId::None);
      for (NodeId& operand : editor_.operands(twin)) {
        operand = editor_[operand].block == block ? node_copies_[operand] : operand;
      }
    }
    if (editor_[id].op == Op::JumpTable) {
      auto& tables = editor_.function().jump_tables;
      editor_[twin].reference = static_cast<uint32_t>(tables.size());
      tables.push_back(std::vector(tables[editor_[id].reference]));
    }
    node_copies_[id] = twin;
    if (type == ir::Type::Void) {
      continue;
    }
    if (variable_of_[id] == VariableId::None) {
      variable_of_[id] = variables_.add(type);
      variables_.assign(variable_of_[id], block, id);
    }
    variables_.assign(variable_of_[id], copy, twin);
  }
}

void Duplicator::copy_edges(BlockId block, BlockId head) {
  for (const BlockId successor : editor_[block].successors) {
    const bool is_inside = successor != head && block_copies_[successor] != BlockId::None;
    const size_t position =
        editor_.add_edge(block_copies_[block], is_inside ? block_copies_[successor] : successor);
    for (const NodeId phi : editor_.phis_in(successor)) {
      editor_.set_operand(is_inside ? node_copies_[phi] : phi, position,
                          editor_.incoming(phi, block));
    }
  }
}

BlockId Duplicator::duplicate(std::span<const BlockId> region, BlockId from) {
  variable_of_.resize(editor_.node_limit());
  node_copies_.resize(editor_.node_limit());
  block_copies_.resize(editor_.block_limit());
  for (const BlockId block : region) {
    block_copies_[block] = editor_.add_block();
    copy_nodes(block);
  }
  const BlockId head = region.front();
  const BlockId copy = block_copies_[head];
  for (const BlockId block : region) {
    copy_edges(block, head);
  }
  for (const NodeId phi : editor_.phis_in(head)) {
    entering_.push_back(editor_.incoming(phi, from));
  }
  editor_.redirect_edge(from, editor_.successor_index(from, head), copy);
  const NodeId* value = entering_.data();
  for (const NodeId phi : editor_.phis_in(head)) {
    editor_.set_operand(node_copies_[phi], 0, *value++);
  }
  entering_.clear();
  for (const BlockId block : region) {
    block_copies_[block] = BlockId::None;
  }
  return copy;
}

bool Duplicator::finish() {
  if (node_copies_.limit() == 1) {
    return false;
  }
  for (const BlockId block : editor_.blocks()) {
    for (const NodeId id : editor_.nodes_in(block)) {
      for (size_t index = 0; index < editor_[id].operand_count; ++index) {
        const NodeId value = editor_.operand(id, index);
        if (!variable_of_.contains(value) || variable_of_[value] == VariableId::None) {
          continue;
        }
        const VariableId variable = variable_of_[value];
        if (editor_[id].op == Op::Phi) {
          editor_.set_operand(
              id, index, variables_.read_on_exit(variable, editor_[block].predecessors[index]));
        } else if (editor_[value].block != block) {
          editor_.set_operand(id, index, variables_.read_on_entry(variable, block));
        }
      }
    }
  }
  variables_.resolve();
  return true;
}

}  // namespace kit::opt
