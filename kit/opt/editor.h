// The one way to change a function's nodes and edges.
//
// There are no use lists. `replace` leaves a forwarding address, which `operand` and `operands`
// follow; `settle` follows them all, for code that reads the `Function` directly.
//
// Making any node, a leaf included, invalidates references to nodes and spans of operands.
#pragma once

#include <cstdint>
#include <initializer_list>
#include <optional>
#include <span>
#include <vector>

#include "kit/opt/analysis/dominators.h"
#include "kit/opt/analysis/loops.h"
#include "kit/opt/function.h"

namespace kit::opt {

class Editor {
 public:
  explicit Editor(Function& function);

  /// Makes room for about this many nodes and blocks in all.
  void reserve(size_t node_count, size_t block_count);

  Function& function() { return function_; }
  Node& operator[](NodeId id) { return function_.nodes[id]; }
  Block& operator[](BlockId id) { return function_.blocks[id]; }
  uint32_t node_limit() const { return function_.nodes.limit(); }
  uint32_t block_limit() const { return function_.blocks.limit(); }
  /// Adding a block invalidates this.
  std::span<const BlockId> blocks() const { return function_.order; }
  NodeRange nodes_in(BlockId block) const { return function_.nodes_in(block); }
  NodeRange phis_in(BlockId block) const {
    return {function_.nodes, function_.blocks[block].first, first_non_phi(block)};
  }
  NodeId terminator(BlockId block) const { return function_.blocks[block].last; }
  /// The first node that is not a phi or a parameter.
  NodeId first_movable(BlockId block) const;
  bool has_phis(BlockId block) const {
    return function_.nodes[function_.blocks[block].first].op == Op::Phi;
  }

  // Operands.
  /// What stands for a node now that it may have been replaced.
  NodeId resolve(NodeId id) {
    return replacements_[id] == NodeId::None ? id : follow_replacements(id);
  }
  NodeId operand(NodeId id, size_t index) {
    return refresh(function_.operand_pool[function_.nodes[id].first_operand + index]);
  }
  std::span<NodeId> operands(NodeId id) {
    const std::span<NodeId> all = function_.operands(function_.nodes[id]);
    for (NodeId& slot : all) {
      refresh(slot);
    }
    return all;
  }
  void set_operand(NodeId id, size_t index, NodeId value) {
    function_.operand_pool[function_.nodes[id].first_operand + index] = value;
  }

  // Leaves. Equal ones are the same node.
  /// Keeps as many low bits as the type has.
  NodeId constant(ir::Type type, int64_t bits);
  NodeId slot_address(SlotId slot, int64_t offset = 0) {
    return leaf(Op::SlotAddress, address_type, to_index(slot), offset);
  }
  NodeId symbol_address(ir::SymbolId symbol, int64_t offset = 0) {
    return leaf(Op::SymbolAddress, address_type, to_index(symbol), offset);
  }
  NodeId leaf(Op op, ir::Type type, uint32_t reference, int64_t immediate);
  std::optional<int64_t> constant_value(NodeId id) const {
    const Node& node = function_.nodes[id];
    return node.op == Op::Constant ? std::optional(node.immediate) : std::nullopt;
  }

  // Nodes.
  /// A node like `model` that is in no block yet. `operands` does not point into the function.
  NodeId create(const Node& model, std::span<const NodeId> operands);
  /// A copy, with the same operands, that is in no block yet.
  NodeId clone(NodeId id);
  /// Every operand starts as `filler`.
  NodeId add_phi(BlockId block, ir::Type type, NodeId filler);
  /// At the block's end if `before` is `None`.
  void insert(NodeId id, BlockId block, NodeId before);
  void insert_before(NodeId id, NodeId before) { insert(id, (*this)[before].block, before); }
  /// Takes a node out of its block. Unless it is inserted again, nothing may go on using it.
  void remove(NodeId id);
  /// Removes a node, and makes its users use `replacement`.
  void replace(NodeId id, NodeId replacement);
  /// Moves a node and all that follow it to the end of another block.
  void move_tail(NodeId first, BlockId destination);

  // Blocks and edges. A new edge's phi operands are `None` until they are set.
  BlockId add_block();
  /// Gives the position of `from` among the predecessors of `to`.
  size_t add_edge(BlockId from, BlockId to);
  /// Ends a block with a jump.
  size_t add_jump(BlockId from, BlockId to, SourceLocation location = {});
  /// Makes one successor of `from` be `to`, which it is not yet.
  size_t redirect_edge(BlockId from, size_t successor_index, BlockId to);
  /// Turns the terminator into a jump to one of its successors.
  void keep_only_edge(BlockId from, BlockId to);
  /// Removes each edge `i` of a `JumpTable` for which `heirs[i]` is another, which takes its cases.
  void merge_successors(BlockId from, std::span<const uint32_t> heirs);
  /// Removes the terminator and its edges.
  void remove_terminator(BlockId block);
  /// Hands the edges that leave `from` to `heir`, which has none.
  void move_successors(BlockId from, BlockId heir);
  /// Puts a new block, which only jumps, on an edge.
  BlockId split_edge(BlockId from, size_t successor_index);
  /// Makes `node` and all that follow it a new block. The old one is left with no terminator.
  BlockId split_block(NodeId node);
  /// Whether the block jumps to one that nothing else leads to, and making the two one block.
  bool can_absorb_successor(BlockId block) const {
    return function_.terminator(block).op == Op::Jump &&
           function_.blocks[function_.blocks[block].successors[0]].predecessors.size() == 1 &&
           function_.blocks[block].successors[0] != block;
  }
  void absorb_successor(BlockId block);
  /// Makes the chosen predecessors go through one new block on their way to `block`.
  BlockId gather_predecessors(BlockId block, std::span<const BlockId> chosen);
  /// Gives the phis of `block`, at one position, the operands that they have at another.
  void copy_phi_operands(BlockId block, size_t from_index, size_t to_index);
  bool have_equal_phi_operands(BlockId block, BlockId predecessor, BlockId other);
  size_t predecessor_index(BlockId block, BlockId predecessor);
  size_t successor_index(BlockId block, BlockId successor) const;
  /// The operand of a phi that comes from one predecessor.
  NodeId incoming(NodeId phi, BlockId predecessor) {
    return operand(phi, predecessor_index((*this)[phi].block, predecessor));
  }

  // Analyses, kept until the flow changes. Asking again after that invalidates the reference.
  const Dominators& dominators();
  const Loops& loops();

  /// Drops the blocks that edits have cut off.
  void remove_unreachable_blocks();
  /// Makes every operand in the function name a node that was not replaced.
  void settle();
  /// Catches up with what another editor did to the function after this one had settled.
  void reload();

 private:
  NodeId first_non_phi(BlockId block) const {
    return has_phis(block) ? first_movable(block) : function_.blocks[block].first;
  }
  NodeId refresh(NodeId& slot) {
    if (replacements_[slot] != NodeId::None) [[unlikely]] {
      slot = follow_replacements(slot);
    }
    return slot;
  }
  NodeId follow_replacements(NodeId id);
  void grow_leaf_table();
  NodeId& leaf_bucket(Op op, ir::Type type, uint32_t reference, int64_t immediate);
  size_t add_predecessor(BlockId block, BlockId predecessor);
  void remove_predecessor(BlockId block, size_t index);
  void set_predecessor(BlockId block, size_t index, BlockId predecessor);
  void note_position(BlockId block, size_t index);
  void flow_changed() {
    flow_is_analysed_ = false;
    function_.is_laid_out = false;
  }
  void forget_stale_analyses();

  /// Where a block is among the predecessors of one of its successors. It may be out of date.
  struct PositionHint {
    BlockId successor = BlockId::None;
    uint32_t index = 0;
  };
  struct PositionHints {
    PositionHint newer;
    PositionHint older;
  };

  Function& function_;
  IdVector<NodeId, NodeId> replacements_;
  /// Open addressing; the size is a power of two.
  std::vector<NodeId> leaf_table_;
  uint32_t leaf_count_ = 0;
  IdVector<BlockId, PositionHints> position_hints_;
  std::optional<Dominators> dominators_;
  std::optional<Loops> loops_;
  bool flow_is_analysed_ = false;
  bool may_have_unreachable_blocks_ = false;
  bool is_settled_ = true;
};

/// Makes nodes at one place.
class Cursor {
 public:
  /// Before a node, and with its location.
  Cursor(Editor& editor, NodeId before)
      : editor_(&editor),
        block_(editor[before].block),
        before_(before),
        location_(editor[before].location) {}
  /// At the end of a block that has no terminator yet.
  Cursor(Editor& editor, BlockId block, SourceLocation location)
      : editor_(&editor), block_(block), location_(location) {}

  NodeId add(Node model, std::span<const NodeId> operands) const;
  NodeId add(const Node& model, std::initializer_list<NodeId> operands) const {
    return add(model, std::span(operands.begin(), operands.size()));
  }
  NodeId unary(Op op, NodeId source) const;
  NodeId binary(Op op, NodeId left, NodeId right) const;
  NodeId with_constant(Op op, NodeId left, int64_t right) const;
  NodeId convert(Op op, ir::Type to, ir::Type from, NodeId source) const;
  /// The same low bits in another type of values.
  NodeId reinterpret(NodeId value, ir::Type to) const;
  /// What `load` gives where memory holds the low bytes of `bits`, which has at least as many.
  NodeId as_loaded(const Node& load, NodeId bits) const;
  NodeId compare(ir::Condition condition, NodeId left, NodeId right) const;
  NodeId select(ir::Condition condition, NodeId left, NodeId right, NodeId if_true,
                NodeId if_false) const;
  NodeId load(ir::Type stored, NodeId address, int64_t offset, ir::Flags flags = {}) const;
  NodeId store(ir::Type stored, NodeId address, int64_t offset, NodeId value,
               ir::Flags flags = {}) const;

 private:
  Editor* editor_;
  BlockId block_;
  NodeId before_ = NodeId::None;
  SourceLocation location_;
};

}  // namespace kit::opt
