// Locals, operands and straight-line instructions. Control flow is in ssa_builder_control.cpp.
#include "kit/opt/ssa_builder.h"

#include <algorithm>

#include "kit/support/diagnostic.h"

namespace kit::opt {

using ir::Flag;
using ir::OperandKind;
using ir::Type;

namespace {

constexpr ir::Flags access_flags{Flag::Volatile, Flag::Unaligned};

/// The type in which memory holds an IR register type.
Type stored_type(Type type) {
  return type == Type::Ptr || type == Type::I1 ? value_type(type) : type;
}

ir::Flags flags_of_access(const ir::Instruction& instruction, Type stored) {
  const ir::Flags flags = instruction.flags & access_flags;
  const bool is_loose = instruction.alignment != 0 && instruction.alignment * 8 < bit_width(stored);
  return is_loose ? flags | Flag::Unaligned : flags;
}

}  // namespace

SsaBuilder::SsaBuilder(ir::Module& module, const abi::Target& target,
                       const cg::LegalizeOptions& options, ir::DefinitionSink& sink)
    : module_(module), sink_(sink), legalizer_(cg::make_legalizer(module, target, options, *this)) {
  if (module.size_type() != address_type) {
    fail_unsupported("optimizing for a target whose pointers are not of 64 bits");
  }
}

SsaBuilder::~SsaBuilder() = default;

void SsaBuilder::build(const ir::Function& source, Editor& editor) {
  // Leaves and the stand-ins for reads make up for the instructions that need no node.
  constexpr size_t spare = 16;
  const size_t size = source.instructions.size();
  editor.reserve(size + size / 4 + spare, 2 * source.label_count + spare / 4);
  Variables variables(editor);
  variables.reserve(source.locals.limit() + spare, size);
  source_ = &source;
  editor_ = &editor;
  variables_ = &variables;
  ir::replay(source, *legalizer_);
  variables_ = nullptr;
}

void SsaBuilder::define_data(const ir::DataDefinition& data) {
  if (!data.refers_to_labels()) {
    sink_.define_data(data);
    return;
  }
  const std::span<ir::DataRelocation> relocations = label_relocations_.copy(data.relocations);
  for (ir::DataRelocation& relocation : relocations) {
    if (relocation.label != ir::LabelId::None) {
      relocation.label = static_cast<ir::LabelId>(token_of(relocation.label));
    }
  }
  editor_->function().label_data.emplace_back(data).relocations = relocations;
}

void SsaBuilder::define_alias(ir::SymbolId alias, ir::SymbolId target) {
  sink_.define_alias(alias, target);
}

void SsaBuilder::file_scope_assembly(std::string_view text) {
  sink_.file_scope_assembly(text);
}

void SsaBuilder::begin_function(const ir::FunctionDescriptor& descriptor,
                                std::span<const ir::LocalDescriptor> parameters) {
  Function& function = editor_->function();
  function.descriptor = descriptor;
  function.calls_returns_twice = source_->calls_returns_twice;
  locals_.clear();
  labels_.clear();
  open_branch_ = BlockId::None;
  dispatcher_ = BlockId::None;
  expected_ = NodeId::None;
  location_ = descriptor.location;
  block_ = editor_->add_block();
  ++region_;
  operands_.clear();
  for (uint32_t index = 0; index < parameters.size(); ++index) {
    const ir::LocalId local = add_local(parameters[index]);
    const bool in_register = ir::is_register_type(parameters[index].type);
    const Node node{
        .op = Op::Parameter, .type = value_type(parameters[index].type), .reference = index};
    function.parameter_slots.push_back(in_register ? SlotId::None : slot_of(local));
    operands_.push_back(in_register ? cursor().add(node, {}) : NodeId::None);
  }
  for (uint32_t index = 0; index < parameters.size(); ++index) {
    if (operands_[index] != NodeId::None) {
      write(static_cast<ir::LocalId>(index + 1), operands_[index]);
    }
  }
}

ir::LocalId SsaBuilder::add_local(const ir::LocalDescriptor& local) {
  const ir::LocalId id = locals_.add({.type = local.type, .alignment = local.alignment});
  const bool is_addressed = source_->locals.contains(id) && source_->locals[id].address_taken;
  if (ir::is_register_type(local.type) && !is_addressed) {
    locals_[id].variable = variables_->add(value_type(local.type));
  }
  return id;
}

void SsaBuilder::end_function() {
  if (block_ != BlockId::None || open_branch_ != BlockId::None) {
    open_block();
    terminate({.op = Op::Trap}, {});
  }
  mark_unlikely_edges();
  variables_->resolve();
}

SlotId SsaBuilder::slot_of(ir::LocalId id) {
  Local& local = locals_[id];
  if (local.slot == SlotId::None) {
    const Type type = stored_type(local.type);
    local.slot = editor_->function().slots.add(
        {module_.size_of(type), std::max(local.alignment, module_.alignment_of(type))});
  }
  return local.slot;
}

/// Where a call may return twice, even a variable is kept in its slot, and is reloaded after calls.
NodeId SsaBuilder::read(ir::LocalId id) {
  Local& local = locals_[id];
  const bool is_variable = local.variable != VariableId::None;
  if (is_variable && local.region == region_) {
    return local.value;
  }
  local.region = region_;
  if (is_variable && !source_->calls_returns_twice) {
    local.value = variables_->read_on_entry(local.variable, block_);
  } else {
    local.value = cursor().load(stored_type(local.type), editor_->slot_address(slot_of(id)), 0);
  }
  return local.value;
}

void SsaBuilder::write(ir::LocalId id, NodeId value) {
  Local& local = locals_[id];
  local.region = region_;
  local.value = value;
  if (local.variable != VariableId::None && !source_->calls_returns_twice) {
    variables_->assign(local.variable, block_, value);
  } else {
    cursor().store(stored_type(local.type), editor_->slot_address(slot_of(id)), 0, value);
  }
}

/// Temporaries are reused all over a function; this spares them a search for phis.
void SsaBuilder::end_life(Operand operand) {
  if (operand.is_last_use() && locals_[operand.local_id()].variable != VariableId::None) {
    variables_->retract(locals_[operand.local_id()].variable, block_);
  }
}

/// For a local that fits no register, this is the address of its slot.
NodeId SsaBuilder::value_of(Operand operand) {
  if (operand.is_immediate()) {
    return editor_->constant(value_type(operand.type()), operand.value());
  }
  if (operand.is_address()) {
    return address_of(operand);
  }
  if (!ir::is_register_type(operand.type())) {
    return editor_->slot_address(slot_of(operand.local_id()));
  }
  const NodeId value = read(operand.local_id());
  end_life(operand);
  return value;
}

SsaBuilder::Address SsaBuilder::displace(NodeId base, int64_t offset) {
  if (is_foldable_offset(offset)) {
    return {base, offset};
  }
  return {cursor().with_constant(Op::Iadd, base, offset), 0};
}

SsaBuilder::Address SsaBuilder::split_address(Operand address) {
  NodeId base = NodeId::None;
  if (address.kind() == OperandKind::Global) {
    base = editor_->symbol_address(address.symbol_id());
  } else if (address.kind() == OperandKind::Storage) {
    base = editor_->slot_address(slot_of(address.local_id()));
  } else {
    base = read(address.local_id());
    end_life(address);
  }
  if (address.has_index()) {
    NodeId index = read(address.index());
    if (address.scale_log2() != 0) {
      index = cursor().with_constant(Op::Shl, index, address.scale_log2());
    }
    base = cursor().binary(Op::Iadd, base, index);
  }
  return displace(base, address.displacement());
}

NodeId SsaBuilder::address_of(Operand address) {
  const auto [base, offset] = split_address(address);
  if (offset == 0) {
    return base;
  }
  if (address.kind() != OperandKind::Indirect && !address.has_index()) {
    return editor_->leaf((*editor_)[base].op, address_type, (*editor_)[base].reference, offset);
  }
  return cursor().with_constant(Op::Iadd, base, offset);
}

/// The displacement is added apart, so that all the members of an object share one look-up.
NodeId SsaBuilder::thread_local_address(Operand global) {
  const Node node{.op = Op::ThreadLocalAddress,
                  .type = address_type,
                  .reference = to_index(global.symbol_id())};
  const NodeId start = cursor().add(node, {});
  return global.displacement() == 0
             ? start
             : cursor().with_constant(Op::Iadd, start, global.displacement());
}

void SsaBuilder::translate(const ir::Instruction& instruction) {
  const std::span<const Operand> operands = instruction.operands;
  const auto give = [&](NodeId value) { write(operands[0].local_id(), value); };
  switch (instruction.op) {
    case ir::Op::LoadImm:
    case ir::Op::Copy:
    case ir::Op::AddrOf:
      return give(value_of(operands[1]));
    case ir::Op::Expect:
      return translate_expect(instruction);
    case ir::Op::LoadConst:
      return give(editor_->constant(operands[0].type(), operands[1].value()));
    case ir::Op::TlsAddrOf:
      return give(thread_local_address(operands[1]));
    case ir::Op::LoadLabelAddr:
      return give(
          editor_->leaf(Op::LabelAddress, address_type, token_of(operands[1].label_id()) - 1, 0));
    case ir::Op::AtomicLoad:
    case ir::Op::AtomicStore:
    case ir::Op::AtomicRmw:
    case ir::Op::AtomicCas:
    case ir::Op::Fence:
      return translate_atomic(instruction);
    case ir::Op::CmpBranch:
      return translate_branch(instruction);
    case ir::Op::Switch:
      return translate_switch(instruction);
    case ir::Op::IndirectBranch:
      return translate_indirect_branch(instruction);
    case ir::Op::Call:
      return translate_call(instruction);
    case ir::Op::Asm:
      return translate_assembly(instruction);
    case ir::Op::Ret:
      operands_.assign(operands[0].is_none() ? 0 : 1, NodeId::None);
      if (!operands_.empty()) {
        operands_[0] = value_of(operands[0]);
      }
      return terminate({.op = Op::Return}, operands_);
    case ir::Op::Trap:
      return terminate({.op = Op::Trap}, {});
    default:
      return ir::is_value_op(instruction.op) ? translate_value_op(instruction)
                                             : translate_memory(instruction);
  }
}

void SsaBuilder::translate_value_op(const ir::Instruction& instruction) {
  const std::span<const Operand> operands = instruction.operands;
  const Op op = from_ir(instruction.op);
  const Type to = operands[0].type();
  const Type from = operands[1].type();
  if (to == Type::F80 || from == Type::F80) {
    translate_extended_float(instruction);
    return;
  }
  const Node node{
      .op = op,
      .variant = instruction.variant,
      .type = value_type(to),
      .operand_type = op == Op::Sext || op == Op::Zext ? stored_type(from) : value_type(from)};
  NodeId value = value_of(operands[1]);
  const bool is_conversion = op == Op::Trunc || op == Op::Bitcast || op == Op::Zext;
  if (op == Op::Select) {
    const NodeId if_true = value_of(operands[2]);
    const NodeId if_false = value_of(operands[3]);
    value = cursor().select(ir::Condition::Ne, value, editor_->constant(Type::I32, 0), if_true,
                            if_false);
  } else if (operands.size() == 3) {
    value = cursor().add(node, {value, value_of(operands[2])});
  } else if (!is_conversion || node.type != node.operand_type) {
    value = cursor().add(node, {value});
  }
  write(operands[0].local_id(), value);
}

void SsaBuilder::translate_extended_float(const ir::Instruction& instruction) {
  const Operand result = instruction.operands[0];
  const NodeId value = add_extended_float(instruction.op, instruction.variant, result,
                                          instruction.operands.subspan(1));
  if (result.type() != Type::F80) {
    write(result.local_id(), value);
  }
}

NodeId SsaBuilder::add_extended_float(ir::Op op, uint8_t variant, Operand result,
                                      std::span<const Operand> sources) {
  const bool gives_value = result.type() != Type::F80;
  operands_.clear();
  if (!gives_value) {
    operands_.push_back(value_of(result));
  }
  for (const Operand source : sources) {
    operands_.push_back(value_of(source));
  }
  return cursor().add({.op = Op::ExtendedFloat,
                       .variant = variant,
                       .type = gives_value ? value_type(result.type()) : Type::Void,
                       .operand_type = sources[0].type(),
                       .reference = to_index(op)},
                      operands_);
}

void SsaBuilder::translate_memory(const ir::Instruction& instruction) {
  const std::span<const Operand> operands = instruction.operands;
  const ir::Flags flags = instruction.flags & access_flags;
  const auto give = [&](NodeId value) { write(operands[0].local_id(), value); };
  switch (instruction.op) {
    case ir::Op::Load: {
      const Type type = stored_type(operands[0].type());
      const auto [base, offset] = split_address(operands[1]);
      return give(cursor().load(type, base, offset, flags_of_access(instruction, type)));
    }
    case ir::Op::Store: {
      const Type type = stored_type(operands[1].type());
      const auto [base, offset] = split_address(operands[0]);
      cursor().store(type, base, offset, value_of(operands[1]), flags_of_access(instruction, type));
      return;
    }
    case ir::Op::AggCopy:
      cursor().add({.op = Op::CopyBytes, .flags = flags, .immediate = operands[2].value()},
                   {address_of(operands[0]), address_of(operands[1])});
      return;
    case ir::Op::AggSet:
      cursor().add({.op = Op::SetBytes,
                    .flags = flags,
                    .reference = static_cast<uint8_t>(operands[1].value()),
                    .immediate = operands[2].value()},
                   {address_of(operands[0])});
      return;
    case ir::Op::Alloca:
      return give(cursor().add({.op = Op::Alloca,
                                .type = address_type,
                                .immediate = std::max(instruction.alignment, 1U)},
                               {value_of(operands[1])}));
    case ir::Op::StackSave:
      return give(cursor().add({.op = Op::StackSave, .type = address_type}, {}));
    case ir::Op::ReturnAddress:
      return give(cursor().add({.op = Op::ReturnAddress, .type = address_type}, {}));
    case ir::Op::StackRestore:
      cursor().add({.op = Op::StackRestore}, {value_of(operands[0])});
      return;
    case ir::Op::VaStart:
      cursor().add({.op = Op::VaStart}, {value_of(operands[0])});
      return;
    case ir::Op::Prefetch:
      cursor().add({.op = Op::Prefetch}, {value_of(operands[0])});
      return;
    default:
      fail_internal(
          std::string("the legalizer let through ").append(info(instruction.op).spelling));
  }
}

void SsaBuilder::translate_atomic(const ir::Instruction& instruction) {
  static_assert(to_index(Op::Fence) - to_index(Op::AtomicLoad) ==
                to_index(ir::Op::Fence) - to_index(ir::Op::AtomicLoad));
  const uint32_t rank = to_index(instruction.op) - to_index(ir::Op::AtomicLoad);
  const size_t result_count = info(instruction.op).format.result_count;
  Node node{.op = static_cast<Op>(to_index(Op::AtomicLoad) + rank),
            .variant = instruction.variant,
            .flags = instruction.flags,
            .reference = to_index(instruction.order)};
  if (result_count != 0) {
    node.type = value_type(instruction.operands[0].type());
    node.operand_type = stored_type(instruction.operands[0].type());
  } else if (node.op == Op::AtomicStore) {
    node.operand_type = stored_type(instruction.operands[1].type());
  }
  operands_.clear();
  for (const Operand source : instruction.operands.subspan(result_count)) {
    operands_.push_back(value_of(source));
  }
  const NodeId value = cursor().add(node, operands_);
  if (result_count != 0) {
    write(instruction.operands[0].local_id(), value);
  }
}

void SsaBuilder::translate_call(const ir::Instruction& instruction) {
  const Operand result = instruction.operands[0];
  operands_.clear();
  for (const Operand source : instruction.operands.subspan(1)) {
    operands_.push_back(value_of(source));
  }
  if (instruction.flags.has(Flag::Tail)) {
    terminate({.op = Op::TailCall, .reference = instruction.reference}, operands_);
    return;
  }
  const Type type = module_.signature(instruction.signature()).result.type;
  const bool gives_value = ir::is_register_type(type);
  if (!gives_value && type != Type::Void) {
    const ir::LocalId local = result.is_none() ? add_local({.type = type}) : result.local_id();
    operands_.push_back(editor_->slot_address(slot_of(local)));
  }
  const NodeId call = cursor().add({.op = Op::Call,
                                    .flags = instruction.flags,
                                    .type = gives_value ? value_type(type) : Type::Void,
                                    .reference = instruction.reference},
                                   operands_);
  region_ += source_->calls_returns_twice ? 1 : 0;
  if (gives_value && !result.is_none()) {
    write(result.local_id(), call);
  }
}

/// A register output goes through a slot of its own, and from there to its local.
void SsaBuilder::translate_assembly(const ir::Instruction& instruction) {
  const std::span<const Operand> operands = instruction.operands;
  const ir::AssemblyBlock& block = module_.assembly_blocks()[instruction.assembly()];
  std::vector<Type>& types = editor_->function().assembly_types;
  const auto first_type = static_cast<int64_t>(types.size());
  const auto is_register_output = [&](size_t index) {
    const std::string_view constraint = block.operands[index].constraint;
    return (constraint.starts_with('=') || constraint.starts_with('+')) &&
           operands[index].is_local() && ir::is_register_type(operands[index].type());
  };
  operands_.clear();
  for (size_t index = 0; index < operands.size(); ++index) {
    const Type type = operands[index].type();
    types.push_back(operands[index].is_address() ? Type::Void : type);
    if (!is_register_output(index)) {
      operands_.push_back(value_of(operands[index].kept()));
      continue;
    }
    const NodeId keeper = editor_->slot_address(slot_of(add_local({.type = type})));
    if (block.operands[index].constraint.starts_with('+')) {
      cursor().store(stored_type(type), keeper, 0, read(operands[index].local_id()));
    }
    operands_.push_back(keeper);
  }
  cursor().add({.op = Op::Assembly,
                .flags = instruction.flags,
                .reference = instruction.reference,
                .immediate = first_type},
               operands_);
  for (size_t index = 0; index < operands.size(); ++index) {
    if (is_register_output(index)) {
      const Type type = stored_type(operands[index].type());
      write(operands[index].local_id(), cursor().load(type, operands_[index], 0));
    }
  }
}

}  // namespace kit::opt
