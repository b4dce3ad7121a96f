// Instruction selection: folds addresses, immediates, loads and comparisons into their users.
//
// Every node is selected in order, as if its value were needed. A user that folds a node simply
// does not use that value, and a last sweep drops whatever is left without a use.
#pragma once

#include <vector>

#include "kit/codegen/calls.h"
#include "kit/codegen/optimizing/leaves.h"
#include "kit/codegen/optimizing/machine_function.h"
#include "kit/opt/lists.h"

namespace kit::codegen {

class Selector {
 public:
  /// `machine` has its source, loops and flow.
  Selector(MachineFunction& machine, const opt::Dominators& dominators, ObjectBuilder& objects,
           Leaves& leaves, CallSequences& calls, Frame& frame);

  void run();

 private:
  using Node = opt::Node;
  using NodeId = opt::NodeId;

  /// An address whose registers are still nodes.
  struct AddressMatch {
    Address address;
    NodeId base = NodeId::None;
    NodeId index = NodeId::None;

    bool has_base() const {
      return base != NodeId::None || address.base_kind != AddressBase::Register;
    }
  };
  /// How much an attempt to match an address may fold.
  struct Reach {
    bool symbols;
    bool indexes;
    /// The address is an ordinary sum, not that of a load or store.
    bool is_arithmetic;
  };
  struct Hoisted {
    opt::BlockId block = opt::BlockId::None;
    Value value = Value::None;
  };

  // selector.cpp
  void select_block(opt::BlockId block);
  bool is_loop_step(const Node& node) const;
  void release_steps(const Node& user);
  void select_phi(NodeId id);
  void select(NodeId id);
  void begin(NodeId id);
  void finish();
  void select_binary(const Node& node);
  void select_unary(const Node& node);
  void select_comparison(const Node& node);
  void select_memory(const Node& node);
  void select_extended_float(const Node& node);
  void select_call(const Node& node);
  void select_assembly(const Node& node);
  void select_other(const Node& node);

  // selector_operands.cpp
  const Node& node_of(NodeId id) const { return function_.nodes[id]; }
  NodeId operand_of(NodeId id, size_t index) const {
    return function_.operands(node_of(id))[index];
  }
  bool is_constant(NodeId id) const { return node_of(id).op == opt::Op::Constant; }
  NodeId without_truncation(NodeId id) const;
  Value value_of(NodeId id);
  Value value_of_leaf(NodeId leaf);
  MachineInstruction define_leaf(Value value, opt::BlockId block);
  void use(NodeId id, Field field, bool needs_register, Register hint = Register::None);
  void add_register(NodeId id, ir::Type type);
  /// A register, a spill slot or a leaf.
  void add_any(NodeId id, ir::Type type, Register hint = Register::None);
  void add_register_or_memory(NodeId id, ir::Type type);
  void add_last_source(ir::Op op, NodeId id, ir::Type type);
  void add_in_memory(NodeId slot_address, ir::Type type);
  bool can_fold_load(NodeId id, ir::Type type) const;
  bool is_legal_immediate(ir::Op op, NodeId id, ir::Type type) const;

  // selector_addresses.cpp
  void count_address_uses();
  bool can_fold_sum(NodeId id, Reach reach) const;
  bool add_term(AddressMatch& match, NodeId id, Reach reach, unsigned depth);
  bool add_leaf_term(AddressMatch& match, NodeId id, Reach reach);
  bool is_legal(const AddressMatch& match, ir::Type type) const;
  void add_address(Source form, const AddressMatch& match);
  void add_memory(NodeId pointer, int64_t displacement, ir::Type type);
  void add_block_address(NodeId pointer);
  bool select_address_arithmetic(const Node& node);

  // selector_sweep.cpp
  void sweep();

  MachineFunction& machine_;
  const opt::Function& function_;
  const opt::Dominators& dominators_;
  ObjectBuilder& objects_;
  const Backend& backend_;
  Leaves& leaves_;
  CallSequences& calls_;
  Frame& frame_;

  IdVector<NodeId, uint32_t> use_counts_;
  /// How many of a node's uses are as an address, or as a term of one.
  IdVector<NodeId, uint32_t> address_use_counts_;
  /// For each load, the value that `memory_epoch_` had at it.
  IdVector<NodeId, uint32_t> load_epochs_;
  /// Changes at each block, and at each node that may write memory.
  uint32_t memory_epoch_ = 0;
  /// For each block, its nearest dominator outside all loops, where its leaves are loaded.
  IdVector<opt::BlockId, opt::BlockId> hoist_blocks_;
  IdVector<NodeId, Hoisted> latest_hoisted_;
  opt::Lists<opt::BlockId, Value> hoisted_;
  /// Loop steps that wait for their first use, so that they can overwrite their phi.
  std::vector<NodeId> waiting_steps_;

  opt::BlockId block_ = opt::BlockId::None;
  /// The instruction being built. Leaves that it needs are defined first, so its operands wait
  /// here.
  MachineInstruction current_;
  std::vector<Source> operands_;
  std::vector<Use> uses_;
};

}  // namespace kit::codegen
