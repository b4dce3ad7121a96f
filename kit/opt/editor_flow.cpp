// The editor's blocks and edges.
#include <algorithm>
#include <bit>
#include <utility>

#include "kit/opt/editor.h"

namespace kit::opt {

namespace {

/// Up to this many predecessors are searched one by one.
constexpr size_t few_predecessors = 16;

}  // namespace

BlockId Editor::add_block() {
  flow_changed();
  may_have_unreachable_blocks_ = true;
  return function_.order.emplace_back(function_.blocks.add({}));
}

void Editor::note_position(BlockId block, size_t index) {
  const auto& predecessors = function_.blocks[block].predecessors;
  if (predecessors.size() <= few_predecessors) {
    return;
  }
  position_hints_.resize(block_limit());
  PositionHints& hints = position_hints_[predecessors[index]];
  if (hints.newer.successor != block) {
    hints.older = hints.newer;
  }
  hints.newer = {block, static_cast<uint32_t>(index)};
}

size_t Editor::predecessor_index(BlockId block, BlockId predecessor) {
  const auto& predecessors = function_.blocks[block].predecessors;
  if (predecessors.size() > few_predecessors) {
    position_hints_.resize(block_limit());
    const PositionHints hints = position_hints_[predecessor];
    for (const PositionHint hint : {hints.newer, hints.older}) {
      if (hint.index < predecessors.size() && predecessors[hint.index] == predecessor) {
        return hint.index;
      }
    }
    for (size_t index = 0; index < predecessors.size(); ++index) {
      note_position(block, index);
    }
  }
  return std::ranges::find(predecessors, predecessor) - predecessors.begin();
}

size_t Editor::successor_index(BlockId block, BlockId successor) const {
  const auto& successors = function_.blocks[block].successors;
  return std::ranges::find(successors, successor) - successors.begin();
}

size_t Editor::add_predecessor(BlockId block, BlockId predecessor) {
  flow_changed();
  auto& predecessors = function_.blocks[block].predecessors;
  const size_t index = predecessors.size();
  predecessors.push_back(predecessor);
  note_position(block, index);
  std::vector<NodeId>& pool = function_.operand_pool;
  for (NodeId id = (*this)[block].first; (*this)[id].op == Op::Phi; id = (*this)[id].next) {
    Node& phi = function_.nodes[id];
    if (std::has_single_bit(index)) {
      const auto start = static_cast<uint32_t>(pool.size());
      pool.resize(start + 2 * index);
      std::copy_n(pool.begin() + phi.first_operand, index, pool.begin() + start);
      phi.first_operand = start;
    }
    pool[phi.first_operand + phi.operand_count++] = NodeId::None;
  }
  return index;
}

/// The last predecessor takes the place of the one that goes.
void Editor::remove_predecessor(BlockId block, size_t index) {
  may_have_unreachable_blocks_ = true;
  auto& predecessors = function_.blocks[block].predecessors;
  set_predecessor(block, index, predecessors.back());
  predecessors.pop_back();
  for (NodeId id = (*this)[block].first; (*this)[id].op == Op::Phi; id = (*this)[id].next) {
    const std::span<NodeId> values = function_.operands(function_.nodes[id]);
    values[index] = values.back();
    --function_.nodes[id].operand_count;
  }
}

void Editor::set_predecessor(BlockId block, size_t index, BlockId predecessor) {
  flow_changed();
  function_.blocks[block].predecessors[index] = predecessor;
  note_position(block, index);
}

size_t Editor::add_edge(BlockId from, BlockId to) {
  function_.blocks[from].successors.push_back(to);
  return add_predecessor(to, from);
}

size_t Editor::add_jump(BlockId from, BlockId to, SourceLocation location) {
  Cursor(*this, from, location).add({.op = Op::Jump}, {});
  return add_edge(from, to);
}

size_t Editor::redirect_edge(BlockId from, size_t successor_index, BlockId to) {
  const BlockId old = std::exchange(function_.blocks[from].successors[successor_index], to);
  remove_predecessor(old, predecessor_index(old, from));
  return add_predecessor(to, from);
}

void Editor::keep_only_edge(BlockId from, BlockId to) {
  Block& block = function_.blocks[from];
  for (const BlockId successor : block.successors) {
    if (successor != to) {
      remove_predecessor(successor, predecessor_index(successor, from));
    }
  }
  block.successors[0] = to;
  while (block.successors.size() > 1) {
    block.successors.pop_back();
  }
  Node& node = function_.nodes[block.last];
  node = {.op = Op::Jump, .block = from, .previous = node.previous, .location = node.location};
}

void Editor::merge_successors(BlockId from, std::span<const uint32_t> heirs) {
  auto& successors = function_.blocks[from].successors;
  const std::vector<BlockId> old(successors.begin(), successors.end());
  std::vector<uint32_t> positions(old.size(), UINT32_MAX);
  successors.clear();
  for (size_t index = 0; index < old.size(); ++index) {
    if (positions[heirs[index]] == UINT32_MAX) {
      positions[heirs[index]] = static_cast<uint32_t>(successors.size());
      successors.push_back(old[heirs[index]]);
    }
    if (heirs[index] != index) {
      remove_predecessor(old[index], predecessor_index(old[index], from));
    }
  }
  for (uint32_t& entry : function_.jump_tables[function_.terminator(from).reference]) {
    entry = positions[heirs[entry]];
  }
  if (successors.size() == 1) {
    keep_only_edge(from, successors[0]);
  }
}

void Editor::remove_terminator(BlockId block) {
  for (const BlockId successor : function_.blocks[block].successors) {
    remove_predecessor(successor, predecessor_index(successor, block));
  }
  function_.blocks[block].successors.clear();
  remove(terminator(block));
}

void Editor::move_successors(BlockId from, BlockId heir) {
  for (const BlockId successor : function_.blocks[from].successors) {
    set_predecessor(successor, predecessor_index(successor, from), heir);
  }
  function_.blocks[from].successors.swap(function_.blocks[heir].successors);
}

BlockId Editor::split_edge(BlockId from, size_t successor_index) {
  const BlockId middle = add_block();
  const BlockId to = std::exchange(function_.blocks[from].successors[successor_index], middle);
  set_predecessor(to, predecessor_index(to, from), middle);
  function_.blocks[middle].predecessors.push_back(from);
  function_.blocks[middle].successors.push_back(to);
  Cursor(*this, middle, function_.terminator(from).location).add({.op = Op::Jump}, {});
  return middle;
}

BlockId Editor::split_block(NodeId node) {
  const BlockId head = function_.nodes[node].block;
  const BlockId tail = add_block();
  move_tail(node, tail);
  move_successors(head, tail);
  return tail;
}

void Editor::absorb_successor(BlockId block) {
  const BlockId next = function_.blocks[block].successors[0];
  for (const NodeId phi : phis_in(next)) {
    replace(phi, operand(phi, 0));
  }
  remove_terminator(block);
  (*this)[block].is_cold |= (*this)[next].is_cold && (*this)[block].first == NodeId::None;
  move_tail(function_.blocks[next].first, block);
  move_successors(next, block);
}

BlockId Editor::gather_predecessors(BlockId block, std::span<const BlockId> chosen) {
  if (chosen.size() == 1) {
    return split_edge(chosen[0], successor_index(chosen[0], block));
  }
  const BlockId gate = add_block();
  function_.blocks[gate].predecessors.assign(chosen.begin(), chosen.end());
  const size_t position = add_jump(gate, block, function_.terminator(chosen[0]).location);
  for (const NodeId phi : phis_in(block)) {
    const NodeId merged = add_phi(gate, function_.nodes[phi].type, NodeId::None);
    for (size_t index = 0; index < chosen.size(); ++index) {
      set_operand(merged, index, incoming(phi, chosen[index]));
    }
    set_operand(phi, position, merged);
  }
  for (const BlockId from : chosen) {
    function_.blocks[from].successors[successor_index(from, block)] = gate;
    remove_predecessor(block, predecessor_index(block, from));
  }
  return gate;
}

void Editor::copy_phi_operands(BlockId block, size_t from_index, size_t to_index) {
  for (const NodeId phi : phis_in(block)) {
    set_operand(phi, to_index, operand(phi, from_index));
  }
}

bool Editor::have_equal_phi_operands(BlockId block, BlockId predecessor, BlockId other) {
  for (const NodeId phi : phis_in(block)) {
    if (incoming(phi, predecessor) != incoming(phi, other)) {
      return false;
    }
  }
  return true;
}

void Editor::forget_stale_analyses() {
  if (!std::exchange(flow_is_analysed_, true)) {
    dominators_.reset();
    loops_.reset();
  }
}

const Dominators& Editor::dominators() {
  forget_stale_analyses();
  return dominators_ ? *dominators_ : dominators_.emplace(function_);
}

const Loops& Editor::loops() {
  const Dominators& tree = dominators();
  return loops_ ? *loops_ : loops_.emplace(function_, tree);
}

void Editor::remove_unreachable_blocks() {
  if (!may_have_unreachable_blocks_) {
    return;
  }
  enum class State : uint8_t { Unreached, Reached, Addressed };
  IdVector<BlockId, State> states(block_limit(), State::Unreached);
  for (const BlockId block : function_.addressed_blocks) {
    states[block] = State::Addressed;
  }
  std::vector<BlockId> reached{function_.entry()};
  reached.reserve(function_.order.size());
  states[function_.entry()] = State::Reached;
  for (size_t index = 0; index < reached.size(); ++index) {
    for (const BlockId successor : function_.blocks[reached[index]].successors) {
      if (std::exchange(states[successor], State::Reached) != State::Reached) {
        reached.push_back(successor);
      }
    }
  }
  for (const BlockId block : function_.order) {
    if (states[block] == State::Reached) {
      continue;
    }
    if (terminator(block) != NodeId::None) {
      remove_terminator(block);
    }
    for (const NodeId id : nodes_in(block)) {
      remove(id);
    }
    if (states[block] == State::Addressed) {
      Cursor(*this, block, {}).add({.op = Op::Trap}, {});
    }
  }
  std::erase_if(function_.order, [&](BlockId block) { return states[block] == State::Unreached; });
  may_have_unreachable_blocks_ = false;
}

}  // namespace kit::opt
