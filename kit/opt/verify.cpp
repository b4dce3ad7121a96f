#include "kit/opt/verify.h"

#include <fmt/core.h>

#include <algorithm>
#include <utility>
#include <vector>

#include "kit/cg/legalize.h"
#include "kit/opt/analysis/dominators.h"

namespace kit::opt {

using ir::Type;

namespace {

constexpr ir::TypeSet words{Type::I32, Type::I64};
constexpr ir::TypeSet value_types = words | ir::TypeSet{Type::F32, Type::F64};

constexpr unsigned offset_bits = 31;

struct Malformation {
  std::string message;
};

class Verifier {
 public:
  Verifier(const Function& function, const ir::Module& module)
      : function_(function),
        module_(module),
        positions_(function.nodes.limit(), 0),
        is_listed_(function.blocks.limit(), 0),
        is_addressed_(function.blocks.limit(), 0) {}

  void verify() {
    require(!function_.order.empty(), "there is no entry block");
    for (const BlockId block : function_.addressed_blocks) {
      is_addressed_[block] = 1;
    }
    for (const BlockId block : function_.order) {
      check_links(block);
    }
    node_ = NodeId::None;
    check_edges();
    const Dominators dominators(function_);
    for (const BlockId block : function_.order) {
      block_ = block;
      node_ = NodeId::None;
      require(dominators.is_reachable(block) || is_addressed_[block] != 0, "it cannot be reached");
      for (const NodeId id : function_.nodes_in(block)) {
        node_ = id;
        check_definitions(function_.nodes[id], dominators);
        check_node(function_.nodes[id]);
      }
    }
  }

 private:
  void require(bool holds, std::string_view otherwise) const {
    if (holds) {
      return;
    }
    const std::string node =
        node_ == NodeId::None
            ? ""
            : fmt::format(", v{} ({})", to_index(node_), spelling(function_.nodes[node_].op));
    throw Malformation{fmt::format("b{}{}: {}", to_index(block_), node, otherwise)};
  }

  void check_links(BlockId block) {
    block_ = block;
    node_ = NodeId::None;
    require(std::exchange(is_listed_[block], 1) == 0, "it is listed twice");
    require(function_.blocks[block].first != NodeId::None, "it is empty");
    for (const NodeId id : function_.nodes_in(block)) {
      const NodeId previous = std::exchange(node_, id);
      const Node& node = function_.nodes[id];
      require(positions_[id] == 0 && node.block == block && node.previous == previous,
              "its links are inconsistent");
      positions_[id] = ++node_count_;
      require(!is_leaf(node.op), "a leaf is in a block");
      require(is_terminator(node.op) == (node.next == NodeId::None),
              "a block must end with its only terminator");
      require(behaviour(node.op) != Behaviour::pinned || previous == NodeId::None ||
                  function_.nodes[previous].op == node.op,
              "it must come first in its block");
    }
    require(function_.blocks[block].last == node_, "the block's end is inconsistent");
  }

  void check_edges() {
    std::vector<std::pair<BlockId, BlockId>> leaving;
    std::vector<std::pair<BlockId, BlockId>> arriving;
    size_t indirect_branches = 0;
    for (const BlockId block : function_.order) {
      block_ = block;
      const bool is_indirect = function_.terminator(block).op == Op::IndirectBranch;
      indirect_branches += is_indirect ? 1 : 0;
      require(indirect_branches <= 1, "it is a second indirect branch");
      for (const BlockId successor : function_.blocks[block].successors) {
        require(is_listed_[successor] != 0, "a successor is not in the function");
        require(is_indirect == (is_addressed_[successor] != 0),
                "only an indirect branch goes to addressed blocks, and only to them");
        leaving.emplace_back(block, successor);
      }
      for (const BlockId predecessor : function_.blocks[block].predecessors) {
        require(block != function_.entry(), "the entry has a predecessor");
        arriving.emplace_back(predecessor, block);
      }
    }
    for (const BlockId block : function_.addressed_blocks) {
      block_ = block;
      require(is_listed_[block] != 0, "an addressed block was dropped");
      require(function_.nodes[function_.blocks[block].first].op != Op::Phi,
              "an addressed block has a phi");
    }
    std::ranges::sort(leaving);
    std::ranges::sort(arriving);
    require(leaving == arriving, "successors and predecessors disagree");
    require(std::ranges::adjacent_find(leaving) == leaving.end(), "an edge is there twice");
  }

  void check_definitions(const Node& node, const Dominators& dominators) {
    const auto& predecessors = function_.blocks[block_].predecessors;
    require(node.op != Op::Phi || node.operand_count == predecessors.size(),
            "it needs one operand for each predecessor");
    const std::span<const NodeId> operands = function_.operands(node);
    for (size_t index = 0; index < operands.size(); ++index) {
      require(function_.nodes.contains(operands[index]), "an operand is missing");
      const Node& definition = function_.nodes[operands[index]];
      require(value_types.has(definition.type), "an operand has no value");
      if (is_leaf(definition.op)) {
        require(definition.op != Op::Constant || definition.type != Type::I32 ||
                    fits_signed(definition.immediate, 32),
                "a constant is not sign-extended");
        require(definition.op == Op::Constant || fits_signed(definition.immediate, offset_bits),
                "an address has too large an offset");
        continue;
      }
      require(positions_[operands[index]] != 0, "an operand was removed");
      const BlockId place = node.op == Op::Phi ? predecessors[index] : block_;
      const bool comes_first = node.op == Op::Phi || definition.block != block_ ||
                               positions_[operands[index]] < positions_[node_];
      require(comes_first && dominators.dominates(definition.block, place),
              "an operand's definition does not dominate it");
    }
  }

  void expect(const Node& node, std::initializer_list<Type> types) const {
    const std::span<const NodeId> operands = function_.operands(node);
    require(std::ranges::equal(operands, types, {},
                               [&](NodeId id) { return function_.nodes[id].type; }),
            "its operands have the wrong number or types");
  }

  void expect_successors(size_t count) const {
    require(function_.blocks[block_].successors.size() == count,
            "it has the wrong number of successors");
  }

  void check_condition(const Node& node) const {
    const ir::Condition condition = node.condition();
    require(is_float_condition(condition) == ir::is_float(node.operand_type) &&
                condition != ir::Condition::OrderedNe && condition != ir::Condition::UnorderedEq,
            "its condition does not suit its operands");
  }

  void check_value_op(const Node& node) const {
    const ir::OpInfo& row = info(to_ir(node.op));
    const Type source = value_type(node.operand_type);
    require(value_types.has(node.type), "its type is not one of values");
    if (node.op == Op::Cmp) {
      check_condition(node);
      require(node.type == Type::I32, "a condition is an i32");
      expect(node, {node.operand_type, node.operand_type});
    } else if (node.op == Op::Select) {
      check_condition(node);
      require(words.has(node.type) && words.has(node.operand_type), "it takes only integers");
      expect(node, {source, source, node.type, node.type});
    } else if (row.second_types.empty()) {
      require(row.main_types.has(node.type) && node.operand_type == node.type, "its type is wrong");
      row.format.slot_count == 2 ? expect(node, {node.type}) : expect(node, {node.type, node.type});
    } else {
      const unsigned to = bit_width(node.type);
      const unsigned from = bit_width(node.operand_type);
      const bool rules[] = {true, to > from, to < from, to == from && node.type != source};
      require(row.main_types.has(node.type) && row.second_types.has(node.operand_type) &&
                  rules[to_index(row.format.width_rule)],
              "it converts between the wrong types");
      expect(node, {source});
    }
  }

  void check_passed(NodeId id, Type type) const {
    const Node& value = function_.nodes[id];
    if (ir::is_register_type(type)) {
      require(value.type == value_type(type), "a value does not match the signature");
    } else {
      require(value.op == Op::SlotAddress && value.immediate == 0 &&
                  function_.slots[value.slot()].size >= module_.size_of(type),
              "a value that fits no register must be a whole slot");
    }
  }

  void check_call(const Node& node) const {
    const ir::Signature& signature = module_.signature(node.signature());
    const std::span<const NodeId> operands = function_.operands(node);
    const Type result = node.op == Op::Call ? signature.result.type : Type::Void;
    const bool has_result_slot = result != Type::Void && !ir::is_register_type(result);
    require(operands.size() == signature.parameters.size() + (has_result_slot ? 2 : 1) &&
                node.type == (has_result_slot ? Type::Void : value_type(result)),
            "it does not match its signature");
    check_passed(operands[0], Type::Ptr);
    for (size_t index = 0; index < signature.parameters.size(); ++index) {
      check_passed(operands[index + 1], signature.parameters[index].type);
    }
    if (has_result_slot) {
      check_passed(operands.back(), result);
    }
  }

  void check_terminator(const Node& node) const {
    switch (node.op) {
      case Op::Jump:
        expect(node, {});
        return expect_successors(1);
      case Op::Branch:
        check_condition(node);
        expect(node, {node.operand_type, node.operand_type});
        return expect_successors(2);
      case Op::JumpTable:
        for (const uint32_t position : function_.jump_tables[node.reference]) {
          require(position < function_.blocks[block_].successors.size(), "an entry is too large");
        }
        return expect(node, {Type::I64});
      case Op::IndirectBranch:
        return expect(node, {address_type});
      case Op::Return: {
        const Type result = module_.signature(function_.descriptor.signature).result.type;
        require(node.operand_count == (result == Type::Void ? 0 : 1), "its result is wrong");
        for (const NodeId operand : function_.operands(node)) {
          check_passed(operand, result);
        }
        return expect_successors(0);
      }
      case Op::TailCall:
        check_call(node);
        return expect_successors(0);
      default:
        return expect_successors(0);
    }
  }

  void check_node(const Node& node) const {
    const Type stored = value_type(node.operand_type);
    switch (node.op) {
      case Op::Parameter:
        return require(block_ == function_.entry(), "it is outside the entry block");
      case Op::Phi:
        for (const NodeId operand : function_.operands(node)) {
          require(function_.nodes[operand].type == node.type, "an operand has another type");
        }
        return;
      case Op::Load:
        require(fits_signed(node.immediate, offset_bits), "its displacement is too large");
        require(node.type == stored || (node.type == Type::I64 && stored == Type::I32),
                "its type cannot hold what it reads");
        return expect(node, {address_type});
      case Op::Store:
        require(fits_signed(node.immediate, offset_bits), "its displacement is too large");
        require(node.operand_count == 2, "it takes an address and a value");
        if (stored == Type::I32 && function_.nodes[function_.operands(node)[1]].type == Type::I64) {
          return expect(node, {address_type, Type::I64});
        }
        return expect(node, {address_type, stored});
      case Op::CopyBytes:
      case Op::SetBytes:
        require(node.immediate > 0 && node.immediate <= int64_t{cg::largest_inline_block},
                "its size is out of range");
        return node.op == Op::SetBytes ? expect(node, {address_type})
                                       : expect(node, {address_type, address_type});
      case Op::AtomicStore:
      case Op::AtomicRmw:
        return expect(node, {address_type, stored});
      case Op::AtomicCas:
        return expect(node, {address_type, stored, stored});
      case Op::AtomicLoad:
      case Op::Alloca:
      case Op::StackRestore:
      case Op::VaStart:
      case Op::Prefetch:
        return expect(node, {address_type});
      case Op::Call:
        return check_call(node);
      default:
        if (is_value_op(node.op)) {
          check_value_op(node);
        } else if (is_terminator(node.op)) {
          check_terminator(node);
        }
    }
  }

  const Function& function_;
  const ir::Module& module_;
  /// From 1, for the nodes that are in a block.
  IdVector<NodeId, uint32_t> positions_;
  IdVector<BlockId, uint8_t> is_listed_;
  IdVector<BlockId, uint8_t> is_addressed_;
  uint32_t node_count_ = 0;
  BlockId block_ = BlockId::None;
  NodeId node_ = NodeId::None;
};

}  // namespace

std::string find_malformation(const Function& function, const ir::Module& module) {
  try {
    Verifier(function, module).verify();
  } catch (Malformation& malformation) {
    return std::move(malformation.message);
  }
  return {};
}

}  // namespace kit::opt
