#include "kit/opt/inliner.h"

#include <algorithm>
#include <vector>

#include "kit/cg/legalize.h"
#include "kit/opt/inlined_locations.h"

namespace kit::opt {

namespace {

class Inliner {
 public:
  Inliner(Editor& editor, const ir::Module& module, NodeId call, const Function& callee)
      : editor_(editor),
        module_(module),
        signature_(module.signature(callee.descriptor.signature)),
        call_(call),
        callee_(callee),
        locations_(module.debug_info(), callee.descriptor.symbol, editor[call].location),
        nodes_(callee.nodes.limit(), NodeId::None),
        blocks_(callee.blocks.limit(), BlockId::None),
        slots_(callee.slots.limit(), SlotId::None) {}

  void run() {
    const BlockId head = editor_[call_].block;
    const SourceLocation location = editor_[call_].location;
    rest_ = editor_.split_block(editor_[call_].next);
    if (editor_[call_].type != ir::Type::Void) {
      result_ = editor_.add_phi(rest_, editor_[call_].type, NodeId::None);
    }
    for (const BlockId block : callee_.order) {
      blocks_[block] = editor_.add_block();
    }
    for (const BlockId block : callee_.order) {
      copy_block(block);
    }
    for (const BlockId block : callee_.order) {
      connect_block(block);
    }
    copy_slot_arguments();
    editor_.add_jump(head, blocks_[callee_.entry()], location);
    if (result_ != NodeId::None) {
      editor_.replace(call_, result_);
    } else {
      editor_.remove(call_);
    }
    uint32_t& depth = editor_.function().inline_depth;
    depth = std::max(depth, callee_.inline_depth + 1);
  }

 private:
  NodeId translate(NodeId id) {
    if (nodes_[id] == NodeId::None) {
      const Node& leaf = callee_.nodes[id];
      uint32_t reference = leaf.reference;
      if (leaf.op == Op::SlotAddress) {
        SlotId& slot = slots_[leaf.slot()];
        if (slot == SlotId::None) {
          slot = editor_.function().slots.add(callee_.slots[leaf.slot()]);
        }
        reference = to_index(slot);
      }
      nodes_[id] = editor_.leaf(leaf.op, leaf.type, reference, leaf.immediate);
    }
    return nodes_[id];
  }

  void copy_value(Cursor cursor, SlotId to, SlotId from, ir::Type type) {
    const auto size = static_cast<int64_t>(module_.size_of(type));
    constexpr auto step = int64_t{cg::largest_inline_block};
    for (int64_t offset = 0; offset < size; offset += step) {
      cursor.add({.op = Op::CopyBytes, .immediate = std::min(step, size - offset)},
                 {editor_.slot_address(to, offset), editor_.slot_address(from, offset)});
    }
  }

  void copy_slot_arguments() {
    for (size_t index = 0; index < callee_.parameter_slots.size(); ++index) {
      if (const SlotId slot = slots_[callee_.parameter_slots[index]]; slot != SlotId::None) {
        copy_value({editor_, call_}, slot, editor_[editor_.operand(call_, index + 1)].slot(),
                   signature_.parameters[index].type);
      }
    }
  }

  /// The copies' operands are still the callee's.
  void copy_block(BlockId block) {
    Function& function = editor_.function();
    const BlockId copy = blocks_[block];
    editor_[copy].is_cold = callee_.blocks[block].is_cold;
    for (const BlockId predecessor : callee_.blocks[block].predecessors) {
      editor_[copy].predecessors.push_back(blocks_[predecessor]);
    }
    for (const BlockId successor : callee_.blocks[block].successors) {
      editor_[copy].successors.push_back(blocks_[successor]);
    }
    for (const NodeId id : callee_.nodes_in(block)) {
      Node node = callee_.nodes[id];
      node.location = locations_.copy_of(node.location);
      if (node.op == Op::JumpTable) {
        function.jump_tables.push_back(callee_.jump_tables[node.reference]);
        node.reference = static_cast<uint32_t>(function.jump_tables.size() - 1);
      } else if (node.op == Op::Assembly) {
        const auto types = callee_.assembly_types.begin() + node.immediate;
        node.immediate = std::ssize(function.assembly_types);
        function.assembly_types.insert(function.assembly_types.end(), types,
                                       types + node.operand_count);
      }
      if (node.op == Op::Parameter) {
        nodes_[id] = editor_.operand(call_, node.reference + 1);
      } else if (node.op == Op::Phi) {
        nodes_[id] = editor_.add_phi(copy, node.type, NodeId::None);
      } else if (node.op != Op::Return) {
        nodes_[id] = editor_.create(node, callee_.operands(node));
        editor_.insert(nodes_[id], copy, NodeId::None);
      }
    }
  }

  void connect_block(BlockId block) {
    for (const NodeId id : callee_.nodes_in(block)) {
      const Node& node = callee_.nodes[id];
      const std::span<const NodeId> operands = callee_.operands(node);
      if (node.op == Op::Return) {
        connect_return(blocks_[block], node);
        break;
      }
      for (size_t index = 0; index < operands.size(); ++index) {
        editor_.set_operand(nodes_[id], index, translate(operands[index]));
      }
    }
  }

  void connect_return(BlockId block, const Node& node) {
    const SourceLocation location = locations_.copy_of(node.location);
    const NodeId value =
        node.operand_count == 0 ? NodeId::None : translate(callee_.operands(node)[0]);
    if (value != NodeId::None && result_ == NodeId::None) {
      const NodeId destination = editor_.operands(call_).back();
      copy_value({editor_, block, location}, editor_[destination].slot(), editor_[value].slot(),
                 signature_.result.type);
    }
    const size_t position = editor_.add_jump(block, rest_, location);
    if (result_ != NodeId::None) {
      editor_.set_operand(result_, position, value);
    }
  }

  Editor& editor_;
  const ir::Module& module_;
  const ir::Signature& signature_;
  const NodeId call_;
  const Function& callee_;
  InlinedLocations locations_;
  IdVector<NodeId, NodeId> nodes_;
  IdVector<BlockId, BlockId> blocks_;
  IdVector<SlotId, SlotId> slots_;
  /// The code after the call, and the phi that gives it a result of a register type.
  BlockId rest_ = BlockId::None;
  NodeId result_ = NodeId::None;
};

}  // namespace

void inline_call(Editor& editor, const ir::Module& module, NodeId call, const Function& callee) {
  Inliner(editor, module, call, callee).run();
}

}  // namespace kit::opt
