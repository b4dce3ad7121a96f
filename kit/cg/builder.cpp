#include "kit/cg/builder.h"

#include <algorithm>
#include <bit>

namespace kit::cg {

using ir::Op;
using ir::Operand;
using ir::OperandKind;
using ir::Type;

void Builder::begin_function(const ir::FunctionDescriptor& function,
                             std::span<const ir::LocalDescriptor> parameters) {
  forget_temporaries();
  scope_count_ = 0;
  location_ = function.location;
  target_.begin_function(function, parameters);
}

void Builder::forget_temporaries() {
  for (Type type : types_with_temporaries_) {
    free_temporaries_[to_index(type)].clear();
  }
  types_with_temporaries_.clear();
}

Operand Builder::temporary(Type type) {
  if (to_index(type) >= free_temporaries_.size()) {
    free_temporaries_.resize(module_.type_limit());
  }
  std::vector<ir::LocalId>& free = free_temporaries_[to_index(type)];
  if (free.empty()) {
    types_with_temporaries_.push_back(type);
    return variable({.type = type, .never_addressed = ir::is_register_type(type)}).as_last_use();
  }
  const ir::LocalId local = free.back();
  free.pop_back();
  return Operand::local(type, local).as_last_use();
}

void Builder::recycle(Type type, ir::LocalId local) {
  free_temporaries_[to_index(type)].push_back(local);
}

void Builder::recycle(Operand operand) {
  if (operand.is_last_use()) {
    recycle(operand.type(), operand.local_id());
  }
  if (operand.is_last_use_of_index()) {
    recycle(module_.size_type(), operand.index());
  }
}

void Builder::emit(ir::Instruction instruction, std::span<const Operand> operands) {
  instruction.location = location_;
  instruction.operands = operands;
  target_.emit(instruction);
  for (const Operand operand : operands) {
    recycle(operand);
  }
}

Operand Builder::produce(const ir::Instruction& instruction, Type type,
                         std::initializer_list<Operand> sources) {
  const Operand result = temporary(type);
  std::array<Operand, 4> operands{result.kept()};
  std::copy(sources.begin(), sources.end(), operands.begin() + 1);
  emit(instruction, std::span(operands.data(), sources.size() + 1));
  return result;
}

void Builder::discard(Operand value_or_address) {
  const Operand operand = value_or_address;
  if (operand.is_last_use()) {
    emit({.op = Op::Discard}, {Operand::local(operand.type(), operand.local_id()).as_last_use()});
  }
  if (operand.is_last_use_of_index()) {
    emit({.op = Op::Discard}, {Operand::local(module_.size_type(), operand.index()).as_last_use()});
  }
}

Operand Builder::snapshot(Operand value) {
  if (value.is_immediate() || value.is_last_use()) {
    return value;
  }
  return unary(Op::Copy, value);
}

void Builder::assign(Operand local, Operand value) {
  emit({.op = value.is_immediate() ? Op::LoadImm : Op::Copy}, {local.kept(), value});
}

Operand Builder::constant(Type type, UInt128 bits) {
  const Operand low = integer(Type::I64, static_cast<int64_t>(bits));
  const Operand high = integer(Type::I64, static_cast<int64_t>(bits >> 64));
  return produce({.op = Op::LoadConst}, type, {low, high});
}

Operand Builder::unary(Op op, Operand source) {
  return produce({.op = op}, source.type(), {source});
}

Operand Builder::binary(Op op, Operand left, Operand right, ir::Flags flags) {
  return produce({.op = op, .flags = flags}, left.type(), {left, right});
}

Operand Builder::compare(ir::Condition condition, Operand left, Operand right) {
  return produce({.op = Op::Cmp, .variant = as_variant(condition)}, Type::I1, {left, right});
}

Operand Builder::select(Operand condition, Operand if_true, Operand if_false) {
  return produce({.op = Op::Select}, if_true.type(), {condition, if_true, if_false});
}

Operand Builder::convert(Op op, Type type, Operand source, ir::Flags flags) {
  return produce({.op = op, .flags = flags}, type, {source});
}

Operand Builder::resize(Type type, Operand source, bool is_signed) {
  if (type == source.type()) {
    return source;
  }
  const unsigned width = ir::bit_width(source.type());
  const bool narrows = ir::bit_width(type) < width;
  if (source.is_immediate() && (narrows || is_signed)) {
    return integer(type, width == 1 ? -source.value() : source.value());
  }
  if (source.is_immediate() && (width < 64 || source.value() >= 0)) {
    return integer(type, source.value() & static_cast<int64_t>(low_bits_mask(width)));
  }
  if (narrows) {
    return convert(Op::Trunc, type, source);
  }
  return convert(is_signed ? Op::Sext : Op::Zext, type, source);
}

Operand Builder::dereference(Operand pointer) {
  if (pointer.is_immediate()) {
    pointer = produce({.op = Op::LoadImm}, Type::Ptr, {pointer});
  }
  return Operand::indirect(pointer);
}

Operand Builder::offset_address(Operand address, int64_t bytes) {
  // Consumers add an object's inner offsets to a displacement, so half of its range stays free.
  constexpr unsigned displacement_bits = 31;
  if (fits_signed(bytes, displacement_bits) &&
      fits_signed(address.displacement() + bytes, displacement_bits)) {
    return address.with_displacement(static_cast<int32_t>(address.displacement() + bytes));
  }
  return index_address(address, produce({.op = Op::LoadImm}, module_.size_type(), {size(bytes)}),
                       1);
}

Operand Builder::index_address(Operand address, Operand index, uint64_t element_size) {
  if (index.is_immediate()) {
    const uint64_t bytes = static_cast<uint64_t>(index.value()) * element_size;
    return offset_address(address, static_cast<int64_t>(bytes));
  }
  if (address.has_index() || address.kind() == OperandKind::Global) {
    address = Operand::indirect(address_of(address));
  }
  const auto log2_of_size = static_cast<unsigned>(std::countr_zero(element_size));
  if (!std::has_single_bit(element_size)) {
    return address.with_index(binary(Op::Imul, index, size(static_cast<int64_t>(element_size))), 0);
  }
  constexpr unsigned largest_scale_log2 = 3;
  if (log2_of_size > largest_scale_log2) {
    return address.with_index(binary(Op::Shl, index, size(log2_of_size)), 0);
  }
  return address.with_index(index, log2_of_size);
}

Operand Builder::address_of(Operand address) {
  if (address.kind() == OperandKind::Indirect && !address.has_index() &&
      address.displacement() == 0) {
    const Operand base = Operand::local(Type::Ptr, address.local_id());
    return address.is_last_use() ? base.as_last_use() : base;
  }
  return produce({.op = Op::AddrOf}, Type::Ptr, {address});
}

Operand Builder::load(Type type, Operand address, Access access) {
  if (!ir::is_aggregate(type)) {
    return produce({.op = Op::Load, .flags = access.flags, .alignment = access.alignment}, type,
                   {address});
  }
  const Operand result = temporary(type);
  copy_bytes(Operand::storage(result.local_id()), address, module_.size_of(type), access);
  return result;
}

void Builder::store(Operand address, Operand value, Access access) {
  if (!ir::is_aggregate(value.type())) {
    emit({.op = Op::Store, .flags = access.flags, .alignment = access.alignment}, {address, value});
    return;
  }
  copy_bytes(address, Operand::storage(value.local_id()), module_.size_of(value.type()), access);
  discard(value);
}

void Builder::copy_bytes(Operand destination, Operand source, uint64_t count, Access access) {
  emit({.op = Op::AggCopy, .flags = access.flags, .alignment = access.alignment},
       {destination, source, integer(Type::I64, static_cast<int64_t>(count))});
}

void Builder::set_bytes(Operand destination, uint8_t byte, uint64_t count, Access access) {
  emit({.op = Op::AggSet, .flags = access.flags, .alignment = access.alignment},
       {destination, integer(Type::I8, byte), integer(Type::I64, static_cast<int64_t>(count))});
}

void Builder::branch(ir::Condition condition, Operand left, Operand right, ir::LabelId label) {
  emit({.op = Op::CmpBranch, .variant = as_variant(condition)},
       {left, right, Operand::label(label)});
}

ir::ScopeId Builder::begin_scope(ir::ScopeKind kind) {
  const auto scope = static_cast<ir::ScopeId>(++scope_count_);
  emit({.op = Op::ScopeBegin, .variant = as_variant(kind)}, {Operand::scope(scope)});
  return scope;
}

Operand Builder::call(ir::SignatureId signature, Operand callee, std::span<const Operand> arguments,
                      ir::Flags flags) {
  const Type type = module_.signature(signature).result.type;
  const Operand result =
      type == Type::Void || flags.has(ir::Flag::Tail) ? Operand() : temporary(type);
  call_operands_.assign({result.kept(), callee});
  call_operands_.insert(call_operands_.end(), arguments.begin(), arguments.end());
  emit({.op = Op::Call, .flags = flags, .reference = to_index(signature)}, call_operands_);
  return result;
}

void Builder::return_value(Operand value, ir::Flags flags) {
  emit({.op = Op::Ret, .flags = flags}, {value});
}

}  // namespace kit::cg
