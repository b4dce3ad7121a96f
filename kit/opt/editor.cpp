// Leaves, nodes and cursors. Blocks and edges are in editor_flow.cpp.
#include "kit/opt/editor.h"

#include <algorithm>
#include <bit>
#include <utility>

#include "kit/opt/hash.h"

namespace kit::opt {

using ir::Type;

namespace {

constexpr size_t smallest_leaf_table = 64;

}  // namespace

Editor::Editor(Function& function)
    : function_(function), replacements_(function.nodes.limit(), NodeId::None) {}

void Editor::reserve(size_t node_count, size_t block_count) {
  function_.nodes.reserve(node_count);
  function_.operand_pool.reserve(2 * node_count);
  replacements_.reserve(node_count);
  function_.blocks.reserve(block_count);
  function_.order.reserve(block_count);
}

NodeId Editor::first_movable(BlockId block) const {
  NodeId id = function_.blocks[block].first;
  while (behaviour(function_.nodes[id].op) == Behaviour::pinned) {
    id = function_.nodes[id].next;
  }
  return id;
}

NodeId Editor::follow_replacements(NodeId id) {
  NodeId last = id;
  while (replacements_[last] != NodeId::None) {
    last = replacements_[last];
  }
  while (id != last) {
    id = std::exchange(replacements_[id], last);
  }
  return last;
}

NodeId Editor::constant(Type type, int64_t bits) {
  return leaf(Op::Constant, type, 0, constant_bits(type, bits));
}

NodeId& Editor::leaf_bucket(Op op, Type type, uint32_t reference, int64_t immediate) {
  const size_t mask = leaf_table_.size() - 1;
  for (size_t index = hash_of(op, type, reference, immediate);; ++index) {
    NodeId& bucket = leaf_table_[index & mask];
    const Node& node = function_.nodes[bucket];
    if (bucket == NodeId::None || (node.immediate == immediate && node.op == op &&
                                   node.type == type && node.reference == reference)) {
      return bucket;
    }
  }
}

void Editor::grow_leaf_table() {
  const auto enter = [&](NodeId id) {
    const Node& node = function_.nodes[id];
    if (is_leaf(node.op)) {
      leaf_bucket(node.op, node.type, node.reference, node.immediate) = id;
    }
  };
  if (!leaf_table_.empty()) {
    std::ranges::for_each(std::exchange(leaf_table_, std::vector<NodeId>(leaf_table_.size() * 4)),
                          enter);
    return;
  }
  // The function may have had leaves before this editor came to it.
  for (const NodeId id : function_.nodes.ids()) {
    leaf_count_ += is_leaf(function_.nodes[id].op) ? 1 : 0;
  }
  leaf_table_.resize(std::max(smallest_leaf_table, std::bit_ceil(size_t{leaf_count_} * 4)));
  for (const NodeId id : function_.nodes.ids()) {
    enter(id);
  }
}

NodeId Editor::leaf(Op op, Type type, uint32_t reference, int64_t immediate) {
  if (size_t{leaf_count_} * 2 >= leaf_table_.size()) {
    grow_leaf_table();
  }
  NodeId& bucket = leaf_bucket(op, type, reference, immediate);
  if (bucket == NodeId::None) {
    bucket = create({.op = op, .type = type, .reference = reference, .immediate = immediate}, {});
    ++leaf_count_;
  }
  return bucket;
}

NodeId Editor::create(const Node& model, std::span<const NodeId> operands) {
  const NodeId id = function_.nodes.add(model);
  replacements_.add(NodeId::None);
  Node& node = function_.nodes[id];
  node.block = BlockId::None;
  node.first_operand = static_cast<uint32_t>(function_.operand_pool.size());
  node.operand_count = static_cast<uint32_t>(operands.size());
  for (const NodeId operand : operands) {
    function_.operand_pool.push_back(operand);
  }
  is_settled_ = false;
  return id;
}

NodeId Editor::clone(NodeId id) {
  const NodeId copy = create(function_.nodes[id], {});
  const uint32_t count = function_.nodes[id].operand_count;
  for (uint32_t index = 0; index < count; ++index) {
    function_.operand_pool.push_back(operand(id, index));
  }
  function_.nodes[copy].operand_count = count;
  return copy;
}

/// A phi owns a power of two of operand places, so that gaining predecessors takes linear time.
NodeId Editor::add_phi(BlockId block, Type type, NodeId filler) {
  const size_t count = function_.blocks[block].predecessors.size();
  const NodeId phi = create({.op = Op::Phi, .type = type}, {});
  function_.nodes[phi].operand_count = static_cast<uint32_t>(count);
  function_.operand_pool.resize(function_.operand_pool.size() + std::bit_ceil(count), filler);
  insert(phi, block, function_.blocks[block].first);
  return phi;
}

void Editor::insert(NodeId id, BlockId block, NodeId before) {
  Block& owner = function_.blocks[block];
  NodeId& back_link = before == NodeId::None ? owner.last : function_.nodes[before].previous;
  Node& node = function_.nodes[id];
  node.block = block;
  node.next = before;
  node.previous = std::exchange(back_link, id);
  (node.previous == NodeId::None ? owner.first : function_.nodes[node.previous].next) = id;
}

void Editor::remove(NodeId id) {
  Node& node = function_.nodes[id];
  Block& owner = function_.blocks[std::exchange(node.block, BlockId::None)];
  (node.previous == NodeId::None ? owner.first : function_.nodes[node.previous].next) = node.next;
  (node.next == NodeId::None ? owner.last : function_.nodes[node.next].previous) = node.previous;
}

void Editor::replace(NodeId id, NodeId replacement) {
  if (function_.nodes[id].block != BlockId::None) {
    remove(id);
  }
  replacements_[id] = replacement;
  is_settled_ = false;
}

void Editor::move_tail(NodeId first, BlockId destination) {
  for (const NodeId id : NodeRange(function_.nodes, first)) {
    remove(id);
    insert(id, destination, NodeId::None);
  }
}

void Editor::settle() {
  if (std::exchange(is_settled_, true)) {
    return;
  }
  for (NodeId& operand : function_.operand_pool) {
    refresh(operand);
  }
}

void Editor::reload() {
  replacements_.resize(node_limit());
  leaf_table_.clear();
  leaf_count_ = 0;
  flow_is_analysed_ = false;
}

NodeId Cursor::add(Node model, std::span<const NodeId> operands) const {
  model.location = location_;
  const NodeId id = editor_->create(model, operands);
  editor_->insert(id, block_, before_);
  return id;
}

NodeId Cursor::unary(Op op, NodeId source) const {
  const Type type = (*editor_)[source].type;
  return convert(op, type, type, source);
}

NodeId Cursor::binary(Op op, NodeId left, NodeId right) const {
  const Type type = (*editor_)[left].type;
  return add({.op = op, .type = type, .operand_type = type}, {left, right});
}

NodeId Cursor::with_constant(Op op, NodeId left, int64_t right) const {
  return binary(op, left, editor_->constant((*editor_)[left].type, right));
}

NodeId Cursor::convert(Op op, Type to, Type from, NodeId source) const {
  return add({.op = op, .type = to, .operand_type = from}, {source});
}

NodeId Cursor::reinterpret(NodeId value, Type to) const {
  Type from = (*editor_)[value].type;
  if (from != to && ir::is_float(from)) {
    value = convert(Op::Bitcast, integer_type_like(from), from, value);
    from = integer_type_like(from);
  }
  if (const Type integer = integer_type_like(to); from != to && from != integer) {
    value = convert(from == Type::I64 ? Op::Trunc : Op::Zext, integer, from, value);
    from = integer;
  }
  return from == to ? value : convert(Op::Bitcast, to, from, value);
}

NodeId Cursor::as_loaded(const Node& load, NodeId bits) const {
  const Type type = load.type;
  const Type stored = load.operand_type;
  const Op extension = load.flags.has(ir::Flag::Signed) ? Op::Sext : Op::Zext;
  const NodeId value = reinterpret(bits, value_type(stored));
  return type == stored ? value : convert(extension, type, stored, value);
}

NodeId Cursor::compare(ir::Condition condition, NodeId left, NodeId right) const {
  return add({.op = Op::Cmp,
              .variant = as_variant(condition),
              .type = Type::I32,
              .operand_type = (*editor_)[left].type},
             {left, right});
}

NodeId Cursor::select(ir::Condition condition, NodeId left, NodeId right, NodeId if_true,
                      NodeId if_false) const {
  return add({.op = Op::Select,
              .variant = as_variant(condition),
              .type = (*editor_)[if_true].type,
              .operand_type = (*editor_)[left].type},
             {left, right, if_true, if_false});
}

NodeId Cursor::load(Type stored, NodeId address, int64_t offset, ir::Flags flags) const {
  return add({.op = Op::Load,
              .flags = flags,
              .type = value_type(stored),
              .operand_type = stored,
              .immediate = offset},
             {address});
}

NodeId Cursor::store(Type stored, NodeId address, int64_t offset, NodeId value,
                     ir::Flags flags) const {
  return add({.op = Op::Store, .flags = flags, .operand_type = stored, .immediate = offset},
             {address, value});
}

}  // namespace kit::opt
