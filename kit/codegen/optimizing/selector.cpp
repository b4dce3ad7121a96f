#include "kit/codegen/optimizing/selector.h"

#include <algorithm>
#include <utility>

#include "kit/opt/analysis/uses.h"

namespace kit::codegen {

using ir::Type;
using opt::BlockId;
using opt::Op;

namespace {

constexpr size_t most_waiting_steps = 8;

ir::Op atomic_op_of(Op op) {
  return static_cast<ir::Op>(to_index(ir::Op::AtomicLoad) + to_index(op) -
                             to_index(Op::AtomicLoad));
}

bool is_removable(const opt::Node& node) {
  if (opt::is_value_op(node.op)) {
    return !ir::info(opt::to_ir(node.op)).traits.has(ir::Trait::MayTrap);
  }
  return node.op == Op::Load && !node.flags.has(ir::Flag::Volatile);
}

}  // namespace

Selector::Selector(MachineFunction& machine, const opt::Dominators& dominators,
                   ObjectBuilder& objects, Leaves& leaves, CallSequences& calls, Frame& frame)
    : machine_(machine),
      function_(*machine.source),
      dominators_(dominators),
      objects_(objects),
      backend_(objects.backend()),
      leaves_(leaves),
      calls_(calls),
      frame_(frame),
      use_counts_(opt::count_uses(function_)),
      address_use_counts_(function_.nodes.limit(), 0),
      load_epochs_(function_.nodes.limit(), 0),
      hoist_blocks_(function_.blocks.limit(), BlockId::None),
      latest_hoisted_(function_.nodes.limit(), {}) {}

void Selector::run() {
  machine_.values.assign(function_.nodes.limit(), {});
  machine_.parameters.assign(function_.parameter_slots.size(), Value::None);
  machine_.instructions.clear();
  machine_.operands.clear();
  machine_.uses.clear();
  machine_.phis.clear();
  machine_.assembly_blocks.clear();
  machine_.phi_inputs.clear();
  machine_.instructions.reserve(function_.nodes.limit());
  machine_.operands.reserve(function_.nodes.limit());
  machine_.uses.reserve(function_.nodes.limit());
  count_address_uses();
  for (const BlockId block : function_.order) {
    const bool is_in_loop = function_.blocks[block].loop_depth != 0;
    hoist_blocks_[block] = is_in_loop ? hoist_blocks_[dominators_.parent(block)] : block;
    select_block(block);
  }
  sweep();
}

void Selector::select_block(BlockId block) {
  block_ = block;
  ++memory_epoch_;
  machine_.blocks[block].phis.first = static_cast<uint32_t>(machine_.phis.size());
  machine_.instructions.push_back({.kind = MachineKind::BlockStart, .block = block});
  for (const NodeId id : function_.nodes_in(block)) {
    const Node& node = node_of(id);
    machine_.values[static_cast<Value>(id)].type = node.type;
    if (node.op == Op::Phi || node.op == Op::Parameter) {
      select_phi(id);
      continue;
    }
    release_steps(node);
    if (is_loop_step(node) && waiting_steps_.size() < most_waiting_steps) {
      waiting_steps_.push_back(id);
    } else if (without_truncation(id) == id) {
      select(id);
    }
  }
}

bool Selector::is_loop_step(const Node& node) const {
  if (node.op != Op::Iadd && node.op != Op::Isub) {
    return false;
  }
  const std::span<const NodeId> operands = function_.operands(node);
  return node_of(operands[0]).op == Op::Phi && is_constant(operands[1]);
}

void Selector::release_steps(const Node& user) {
  std::erase_if(waiting_steps_, [&](NodeId step) {
    const bool is_due =
        opt::is_terminator(user.op) || std::ranges::count(function_.operands(user), step) != 0;
    if (is_due) {
      select(step);
    }
    return is_due;
  });
}

void Selector::select_phi(NodeId id) {
  const Node& node = node_of(id);
  const auto value = static_cast<Value>(id);
  machine_.phis.push_back(
      {value, {static_cast<uint32_t>(machine_.phi_inputs.size()), node.operand_count}});
  ++machine_.blocks[block_].phis.count;
  for (const NodeId operand : function_.operands(node)) {
    const NodeId input = without_truncation(operand);
    machine_.phi_inputs.push_back(opt::is_leaf(node_of(input).op)
                                      ? PhiInput{.leaf = input}
                                      : PhiInput{static_cast<Value>(input)});
  }
  if (node.op == Op::Parameter) {
    machine_.parameters[node.reference] = value;
    machine_.values[value].hint =
        calls_.argument_register(function_.descriptor.signature, node.reference);
  }
}

void Selector::begin(NodeId id) {
  const Node& node = node_of(id);
  current_ = {.removable = is_removable(node),
              .node = id,
              .block = block_,
              .result = node.type == Type::Void ? Value::None : static_cast<Value>(id)};
  operands_.clear();
  uses_.clear();
}

void Selector::finish() {
  current_.operands = {static_cast<uint32_t>(machine_.operands.size()),
                       static_cast<uint32_t>(operands_.size())};
  current_.uses = {static_cast<uint32_t>(machine_.uses.size()),
                   static_cast<uint32_t>(uses_.size())};
  machine_.operands.insert(machine_.operands.end(), operands_.begin(), operands_.end());
  machine_.uses.insert(machine_.uses.end(), uses_.begin(), uses_.end());
  machine_.instructions.push_back(current_);
}

void Selector::select(NodeId id) {
  const Node& node = node_of(id);
  begin(id);
  switch (node.op) {
    case Op::Cmp:
    case Op::Select:
    case Op::Branch:
      select_comparison(node);
      break;
    case Op::Load:
    case Op::Store:
    case Op::CopyBytes:
    case Op::SetBytes:
      select_memory(node);
      break;
    case Op::ExtendedFloat:
      select_extended_float(node);
      break;
    case Op::Assembly:
      select_assembly(node);
      break;
    case Op::Call:
    case Op::TailCall:
    case Op::Return:
      select_call(node);
      break;
    default:
      if (!opt::is_value_op(node.op)) {
        select_other(node);
      } else if (node.operand_count == 1) {
        select_unary(node);
      } else if (!select_address_arithmetic(node)) {
        select_binary(node);
      }
  }
  finish();
  memory_epoch_ += current_.removable ? 0 : 1;
  load_epochs_[id] = memory_epoch_;
}

void Selector::select_binary(const Node& node) {
  const ir::Op op = opt::to_ir(node.op);
  NodeId left = function_.operands(node)[0];
  NodeId right = function_.operands(node)[1];
  if (ir::info(op).traits.has(ir::Trait::Commutative) && !is_constant(right)) {
    // The left source is overwritten, so it should be one that is not needed again.
    const auto dies_here = [&](NodeId id) {
      return use_counts_[id] == 1 && node_of(id).block == block_;
    };
    const auto is_accumulator = [&](NodeId id) {
      const auto inputs = function_.operands(node_of(id));
      return node_of(id).op == Op::Phi && inputs.size() <= 4 &&
             std::ranges::count(inputs, current_.node) != 0;
    };
    const bool right_is_better = is_accumulator(right) || (dies_here(right) && !dies_here(left));
    if (is_constant(left) || (!is_accumulator(left) && !can_fold_load(right, node.type) &&
                              (right_is_better || can_fold_load(left, node.type)))) {
      std::swap(left, right);
    }
  }
  add_register(left, node.type);
  add_last_source(op, right, node.type);
  current_.clobbers = backend_.clobbers(op, 0, operands_[1].is_immediate());
  if (backend_.two_address) {
    current_.tied = uses_[0].value;
  }
}

void Selector::select_unary(const Node& node) {
  const NodeId source = function_.operands(node)[0];
  const Op producer = node_of(source).op;
  const bool clears_upper_half =
      producer == Op::Load || (opt::is_value_op(producer) && producer != Op::Trunc);
  const bool is_already_extended =
      node.operand_type == Type::I32 &&
      (backend_.ignores_upper_half ? node.op == Op::Zext && clears_upper_half
                                   : node.op == Op::Sext);
  if (is_already_extended) {
    current_.kind = MachineKind::Move;
  }
  add_register_or_memory(source, node.operand_type);
  current_.clobbers = backend_.clobbers(opt::to_ir(node.op), 0, false);
  const bool is_in_place = node.op == Op::Neg || node.op == Op::Not || node.op == Op::Bswap ||
                           node.op == Op::Fneg || node.op == Op::Fabs;
  if ((is_already_extended || (is_in_place && backend_.two_address)) &&
      operands_[0].is_register()) {
    current_.tied = uses_[0].value;
  }
}

void Selector::select_comparison(const Node& node) {
  const std::span<const NodeId> operands = function_.operands(node);
  const Type type = node.operand_type;
  NodeId left = operands[0];
  NodeId right = operands[1];
  current_.condition = node.condition();
  if (!is_constant(right) && (is_constant(left) || can_fold_load(left, type))) {
    std::swap(left, right);
    current_.condition = ir::swapped(current_.condition);
  }
  ir::Op op = ir::Op::Cmp;
  if (current_.condition <= ir::Condition::Ne && is_constant(right) &&
      node_of(right).immediate == 0 && node_of(left).op == Op::And && use_counts_[left] == 1 &&
      node_of(left).block == block_) {
    current_.tests_bits = true;
    op = ir::Op::And;
    right = operand_of(left, 1);
    left = operand_of(left, 0);
  }
  if (!ir::is_float(type) && is_legal_immediate(op, right, type)) {
    add_register_or_memory(left, type);
  } else {
    add_register(left, type);
  }
  add_last_source(op, right, type);
  if (node.op == Op::Select) {
    add_register(operands[2], node.type);
    add_register(operands[3], node.type);
    if (backend_.two_address) {
      // Either will do; a phi is the likelier to be replaced by the result.
      current_.tied = uses_[uses_.size() - (node_of(operands[2]).op == Op::Phi ? 2 : 1)].value;
    }
  }
}

void Selector::select_memory(const Node& node) {
  const std::span<const NodeId> operands = function_.operands(node);
  if (node.op == Op::CopyBytes || node.op == Op::SetBytes) {
    for (const NodeId pointer : operands) {
      add_block_address(pointer);
    }
    return;
  }
  add_memory(operands[0], node.immediate, node.operand_type);
  if (node.op != Op::Store) {
    return;
  }
  if (is_legal_immediate(ir::Op::Store, operands[1], node.operand_type)) {
    operands_.push_back(Source::constant(node_of(operands[1]).immediate, node.operand_type));
  } else {
    add_register(operands[1], node.operand_type);
  }
}

void Selector::select_extended_float(const Node& node) {
  const std::span<const NodeId> operands = function_.operands(node);
  for (size_t index = 0; index < operands.size(); ++index) {
    const bool is_result = index == 0 && node.type == Type::Void;
    if (is_result || node.operand_type == Type::F80) {
      add_in_memory(operands[index], Type::F80);
    } else {
      add_register(operands[index], node.operand_type);
    }
  }
}

void Selector::select_call(const Node& node) {
  const std::span<const NodeId> operands = function_.operands(node);
  const ir::SignatureId id =
      node.op == Op::Return ? function_.descriptor.signature : node.signature();
  const ir::Signature& signature = objects_.module().signature(id);
  const Type result_type = signature.result.type;
  if (node.op == Op::Return) {
    if (ir::is_register_type(result_type)) {
      add_any(operands[0], machine_type(result_type), calls_.result_register(id));
    } else if (!operands.empty()) {
      add_in_memory(operands[0], result_type);
    }
    return;
  }
  calls_.plan_call(id, node.op == Op::TailCall);
  add_any(operands[0], Type::I64, backend_.registers.indirect_callee);
  for (size_t index = 1; index < operands.size(); ++index) {
    const Type type =
        index > signature.parameters.size() ? result_type : signature.parameters[index - 1].type;
    if (ir::is_register_type(type)) {
      add_any(operands[index], machine_type(type), calls_.argument_register(id, index - 1));
    } else {
      add_in_memory(operands[index], type);
    }
  }
  current_.clobbers = backend_.registers.caller_saved();
  current_.result_needs_register = false;
  if (current_.result != Value::None) {
    machine_.values[current_.result].hint = calls_.result_register(id);
  }
}

void Selector::select_assembly(const Node& node) {
  const std::span<const NodeId> operands = function_.operands(node);
  std::vector<AssemblyArgument> arguments;
  for (const NodeId operand : operands) {
    const bool is_known = is_constant(operand) || node_of(operand).op == Op::SymbolAddress;
    arguments.push_back({function_.assembly_types[node.immediate + arguments.size()],
                         is_known ? leaves_.source(operand) : Source()});
  }
  const InlineAssembly& block = machine_.assembly_blocks.emplace_back(
      objects_, frame_, static_cast<ir::AssemblyId>(node.reference), arguments,
      objects_.module().source_of(node.location));
  for (size_t index = 0; index < operands.size(); ++index) {
    if (block.is_register_output(index)) {
      add_in_memory(operands[index], machine_type(arguments[index].type));
    } else {
      add_any(operands[index], node_of(operands[index]).type);
    }
  }
  current_.clobbers = block.clobbers();
}

/// The ops that take every operand in a register.
void Selector::select_other(const Node& node) {
  for (const NodeId operand : function_.operands(node)) {
    add_register(operand, node_of(operand).type);
  }
  switch (node.op) {
    case Op::AtomicLoad:
    case Op::AtomicStore:
    case Op::AtomicRmw:
    case Op::AtomicCas:
      current_.clobbers = backend_.clobbers(atomic_op_of(node.op), node.variant, false);
      break;
    case Op::ThreadLocalAddress:
      if (is_call(objects_.tls_model(node.symbol()))) {
        current_.clobbers = backend_.registers.caller_saved();
        frame_.makes_calls = true;
      }
      break;
    case Op::Alloca:
    case Op::StackRestore:
    case Op::ReturnAddress:
      frame_.uses_frame_pointer = true;
      break;

    default:
      break;
  }
}

}  // namespace kit::codegen
