// A function in SSA form: what passes transform, and what the interpreter and the optimizing code
// generator consume. A node is both an instruction and the value that it gives.
//
// Between passes:
// - Every block in `order` ends in a terminator and, if it is not addressed, can be reached. The
//   entry block is first and has no predecessors. No block has the same successor twice.
// - There is at most one `IndirectBranch`. Its successors are addressed blocks, and an addressed
//   block has no phis and no other predecessor. So any edge that needs code has a place for it.
// - When it reaches a `Consumer`, each block comes after its dominators in `order`.
// - In a function that `calls_returns_twice`, only leaves are live across a call.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "kit/ir/cg_target.h"
#include "kit/opt/op.h"
#include "kit/opt/short_list.h"

namespace kit::opt {

enum class NodeId : uint32_t { None };
enum class BlockId : uint32_t { None };
enum class SlotId : uint32_t { None };

/// The type of a value that is an address.
inline constexpr ir::Type address_type = ir::Type::I64;

/// The type of the values that carry an IR register type.
constexpr ir::Type value_type(ir::Type type) {
  if (type == ir::Type::Ptr) {
    return address_type;
  }
  return type < ir::Type::I32 && type != ir::Type::Void ? ir::Type::I32 : type;
}

/// The bytes that a load or store of this type moves.
constexpr uint32_t size_of(ir::Type stored) {
  return bit_width(stored) / 8;
}

/// The integer type with as many bits.
constexpr ir::Type integer_type_like(ir::Type type) {
  return ir::integer_type_of_size(size_of(type));
}

/// How a `Constant` of this type holds these low bits.
constexpr int64_t constant_bits(ir::Type type, int64_t bits) {
  if (type == ir::Type::F32) {
    return static_cast<uint32_t>(bits);
  }
  return type == ir::Type::I32 ? static_cast<int32_t>(bits) : bits;
}

/// Whether an offset may be folded into an address. Two such still leave room for a relocation.
constexpr bool is_foldable_offset(int64_t offset) {
  return fits_signed(offset, 28);
}

struct Node {
  Op op = Op::Trap;
  /// A `Condition` or an `AtomicOp`.
  uint8_t variant = 0;
  ir::Flags flags;
  /// `Void` if the node gives no value.
  ir::Type type = ir::Type::Void;
  ir::Type operand_type = ir::Type::Void;
  /// `None` for a leaf, and for a node that was removed.
  BlockId block = BlockId::None;
  NodeId previous = NodeId::None;
  NodeId next = NodeId::None;
  /// A range of `Function::operand_pool`.
  uint32_t first_operand = 0;
  uint32_t operand_count = 0;
  uint32_t reference = 0;
  int64_t immediate = 0;
  SourceLocation location;

  ir::Condition condition() const { return static_cast<ir::Condition>(variant); }
  ir::SymbolId symbol() const { return static_cast<ir::SymbolId>(reference); }
  ir::SignatureId signature() const { return static_cast<ir::SignatureId>(reference); }
  SlotId slot() const { return static_cast<SlotId>(reference); }
};

struct Block {
  NodeId first = NodeId::None;
  NodeId last = NodeId::None;
  ShortList<BlockId> predecessors;
  ShortList<BlockId> successors;
  /// Valid when the function reaches a `Consumer`.
  uint32_t loop_depth = 0;
  /// It is expected to run rarely. Layout passes this on to the blocks that only such lead to.
  bool is_cold = false;
  /// It should run before the prologue. A consumer checks that it can.
  bool is_frameless = false;
};

/// Consumers round a slot's size and alignment up to 8, and give no room to one that is unused.
struct Slot {
  uint64_t size = 0;
  uint32_t alignment = 1;
};

/// The nodes from one up to another, or to the end of the block. The node being visited may be
/// removed or moved; those that are inserted right after it are not visited.
class NodeRange {
 public:
  class Iterator {
   public:
    Iterator(const IdVector<NodeId, Node>& nodes, NodeId id)
        : nodes_(&nodes), id_(id), next_(nodes[id].next) {}
    NodeId operator*() const { return id_; }
    void operator++() {
      id_ = next_;
      next_ = (*nodes_)[id_].next;
    }
    bool operator==(const Iterator& other) const { return id_ == other.id_; }

   private:
    const IdVector<NodeId, Node>* nodes_;
    NodeId id_;
    NodeId next_;
  };

  NodeRange(const IdVector<NodeId, Node>& nodes, NodeId first, NodeId end = NodeId::None)
      : nodes_(nodes), first_(first), end_(end) {}
  Iterator begin() const { return {nodes_, first_}; }
  Iterator end() const { return {nodes_, end_}; }

 private:
  const IdVector<NodeId, Node>& nodes_;
  NodeId first_;
  NodeId end_;
};

struct Function {
  ir::FunctionDescriptor descriptor;
  IdVector<NodeId, Node> nodes;
  std::vector<NodeId> operand_pool;
  IdVector<BlockId, Block> blocks;
  /// The live blocks, in the order in which to lay them out.
  std::vector<BlockId> order;
  IdVector<SlotId, Slot> slots;
  /// For each parameter: the slot that holds it on entry if it is not of a register type, else
  /// `None`. A parameter of a register type has one `Parameter` node, or none if it is unused.
  std::vector<SlotId> parameter_slots;
  std::vector<std::vector<uint32_t>> jump_tables;
  /// The blocks whose address is taken. They stay in `order` even if nothing reaches them.
  std::vector<BlockId> addressed_blocks;
  /// Static data whose relocations name labels: `LabelId` N is `addressed_blocks[N - 1]`.
  std::vector<ir::DataDefinition> label_data;
  std::vector<ir::Type> assembly_types;
  bool calls_returns_twice = false;
  /// How many levels of callees have been inlined.
  uint32_t inline_depth = 0;
  /// `order` was chosen by the layout pass, and no edge has changed since.
  bool is_laid_out = false;

  BlockId entry() const { return order.front(); }
  const Node& terminator(BlockId block) const { return nodes[blocks[block].last]; }
  NodeRange nodes_in(BlockId block) const { return {nodes, blocks[block].first}; }
  /// Valid until a node is added.
  std::span<NodeId> operands(const Node& node) {
    return {operand_pool.data() + node.first_operand, node.operand_count};
  }
  std::span<const NodeId> operands(const Node& node) const {
    return {operand_pool.data() + node.first_operand, node.operand_count};
  }
};

}  // namespace kit::opt
