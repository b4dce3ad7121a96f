// The walk over a function, its values and its control flow.
#include <algorithm>

#include "kit/interp/lower/selector.h"
#include "kit/interp/runtime/host_bridge.h"

namespace kit::interp {

using opt::BlockId;
using opt::Node;
using opt::NodeId;
using opt::Op;

Selector::Selector(const opt::Function& function, UnitLowering& lowering)
    : function_(function),
      lowering_(lowering),
      block_numbers_(function.blocks.limit(), 0),
      uses_(function.nodes.limit(), {}),
      is_slot_used_(function.slots.limit(), 0),
      slots_(function.slots.limit(), {}),
      location_(function.descriptor.location) {}

Code Selector::run() {
  code_.virtual_limit = function_.nodes.limit();
  make_blocks();
  block_ = &code_.blocks.front();
  select_prologue();
  for (const BlockId id : function_.order) {
    select_block(id);
  }
  return std::move(code_);
}

void Selector::make_blocks() {
  for (uint32_t number = 0; number < function_.order.size(); ++number) {
    block_numbers_[function_.order[number]] = number;
  }
  for (const BlockId id : function_.addressed_blocks) {
    code_.addressed_blocks.push_back(block_numbers_[id]);
  }
  code_.blocks.resize(function_.order.size());
  for (const BlockId id : function_.order) {
    const opt::Block& source = function_.blocks[id];
    Block& block = code_.blocks[block_numbers_[id]];
    block.loop_depth = source.loop_depth;
    block.edges.reserve(source.successors.size());
    for (const BlockId successor : source.successors) {
      block.edges.push_back({block_numbers_[successor]});
    }
    size_t node_count = 0;
    for (const NodeId user : function_.nodes_in(id)) {
      count_uses(node(user));
      ++node_count;
    }
    block.instructions.reserve(node_count);
    if (node(source.first).op == Op::Phi) {
      uint32_t position = 0;
      for (const BlockId predecessor : source.predecessors) {
        phi_edges_.push_back({block_numbers_[predecessor], block_numbers_[id], position++});
      }
    }
  }
  std::ranges::sort(phi_edges_);
}

void Selector::count_uses(const Node& user) {
  has_alloca_ |= user.op == Op::Alloca;
  has_va_start_ |= user.op == Op::VaStart;
  if (user.op == Op::Load || user.op == Op::Store) {
    ++uses_[input(user, 0)].as_address;
  }
  for (const NodeId used : function_.operands(user)) {
    ++uses_[used].all;
    if (node(used).op == Op::SlotAddress) {
      is_slot_used_[node(used).slot()] = 1;
    }
  }
}

void Selector::select_block(BlockId id) {
  block_ = &code_.blocks[block_numbers_[id]];
  if (lowering_.image.options().count_steps) {
    emit(Operation::Step, {}, {});
  }
  for (const NodeId selected_id : function_.nodes_in(id)) {
    const Node& selected = node(selected_id);
    if (selected.location.line != 0) {
      location_ = lowering_.module.source_of(selected.location);
    }
    if (opt::is_terminator(selected.op)) {
      select_copies(id);
      select_terminator(selected);
    } else if (selected.type == ir::Type::Void) {
      select(selected, {});
    } else {
      select(selected, Operand::virtual_register(to_index(selected_id)));
    }
  }
}

void Selector::select_copies(BlockId from) {
  for (Edge& edge : block_->edges) {
    const auto found =
        std::ranges::lower_bound(phi_edges_, PhiEdge{block_numbers_[from], edge.target, 0});
    for (const NodeId phi : function_.nodes_in(function_.order[edge.target])) {
      if (node(phi).op != Op::Phi) {
        break;
      }
      edge.copies.push_back(
          {Operand::virtual_register(to_index(phi)), argument(node(phi), found->position)});
    }
  }
}

void Selector::select(const Node& selected, Operand result) {
  switch (selected.op) {
    case Op::Parameter:
      code_.parameters.push_back({result, Operand::at(parameter_offset(selected.reference))});
      break;
    case Op::Phi:
    case Op::Prefetch:
      break;
    case Op::ThreadLocalAddress:
      emit(Operation::ThreadLocal, result,
           {{.kind = Operand::Kind::Symbol, .id = selected.reference},
            Operand::immediate(selected.immediate)});
      break;
    case Op::Load:
      select_load(selected, result);
      break;
    case Op::Store:
      select_store(selected);
      break;
    case Op::CopyBytes:
    case Op::SetBytes:
      select_block_access(selected);
      break;
    case Op::ExtendedFloat:
      select_extended_float(selected, result);
      break;
    case Op::Alloca:
      allocate(result, argument(selected, 0), selected.immediate);
      break;
    case Op::StackSave:
    case Op::ReturnAddress:
      emit(Operation::StackSave, result, {});
      break;
    case Op::StackRestore:
      emit(Operation::StackRestore, {}, {argument(selected, 0)});
      break;
    case Op::VaStart: {
      const bool is_microsoft =
          lowering_.module.signature(function_.descriptor.signature).convention ==
          ir::Convention::Microsoft;
      const uint32_t size = is_microsoft ? sizeof(void*) : sizeof(HostVaList);
      copy(accessed(input(selected, 0), 0, size, true), {.base = variadic_area_}, size);
      break;
    }
    case Op::AtomicLoad:
    case Op::AtomicStore:
    case Op::AtomicRmw:
    case Op::AtomicCas:
      select_atomic(selected, result);
      break;
    case Op::Fence:
      emit(Operation::Fence, {}, {});
      break;
    case Op::Call:
      select_call(selected, result);
      break;
    case Op::Assembly:
      select_assembly(selected);
      break;
    default:
      select_value(selected, result);
  }
}

void Selector::select_terminator(const Node& terminator) {
  switch (terminator.op) {
    case Op::Jump:
      emit(Operation::Jump, {}, {});
      break;
    case Op::Branch:
      select_comparison(Operation::BranchEq32, terminator, {});
      break;
    case Op::JumpTable:
      block_->table = function_.jump_tables[terminator.reference];
      emit(Operation::JumpTable, {},
           {index_operand(input(terminator, 0)), Operand::immediate(block_->table.size())});
      break;
    case Op::IndirectBranch:
      emit(Operation::JumpIndirect, {}, {argument(terminator, 0)});
      break;
    case Op::Return: {
      const Operand returned =
          terminator.operand_count == 0 ? Operand::immediate(0) : argument(terminator, 0);
      release_stack();
      emit(Operation::Return, {}, {returned});
      break;
    }
    case Op::TailCall:
      select_tail_call(terminator);
      break;
    default:
      emit(Operation::Trap, {}, {Operand::immediate(to_index(Fault::Abort))});
  }
}

Instruction& Selector::emit(Operation operation, Operand result,
                            std::initializer_list<Operand> operands) {
  Instruction& instruction = block_->instructions.emplace_back();
  instruction.operation = operation;
  instruction.result = result;
  instruction.location = location_;
  std::ranges::copy(operands, instruction.operands.begin());
  return instruction;
}

Operand Selector::temporary() {
  return Operand::virtual_register(code_.virtual_limit++);
}

NodeId Selector::source_of(NodeId id) const {
  while (node(id).op == Op::Trunc || node(id).op == Op::Bitcast || is_free_extension(node(id))) {
    id = input(node(id), 0);
  }
  return id;
}

Operand Selector::value(NodeId id) {
  id = source_of(id);
  const Node& defined = node(id);
  switch (defined.op) {
    case Op::Constant:
      return Operand::immediate(defined.immediate);
    case Op::SymbolAddress:
      return {.kind = Operand::Kind::Symbol, .id = defined.reference, .value = defined.immediate};
    case Op::LabelAddress:
      return {.kind = Operand::Kind::Token, .id = code_.addressed_blocks[defined.reference]};
    case Op::SlotAddress:
      return in_register(base_address(id));
    default:
      return Operand::virtual_register(to_index(id));
  }
}

Code select_instructions(const opt::Function& function, UnitLowering& lowering) {
  return Selector(function, lowering).run();
}

}  // namespace kit::interp
