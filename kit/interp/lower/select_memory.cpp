// Selection for addresses, and for the ops that access memory.
#include <bit>
#include <charconv>
#include <utility>

#include "kit/interp/lower/selector.h"

namespace kit::interp {

using ir::Type;
using opt::Node;
using opt::NodeId;
using opt::Op;

namespace {

/// Above this, the host's `memmove` beats a loop over words.
constexpr uint64_t largest_word_copy = 128;

uint64_t size_of(Type type) {
  return ir::bit_width(type) / 8;
}

/// The position of an integer or pointer type in a family of four sizes.
unsigned size_rank(Type type) {
  return std::countr_zero(size_of(type));
}

/// Rows for loads and stores come in twos: plain, and indexed.
Operation sized(Operation family, Type type) {
  return family + 2 * size_rank(type);
}

Operation load_operation(const Node& load) {
  if (ir::is_float(load.operand_type)) {
    return load.operand_type == Type::F32 ? Operation::LoadF32 : Operation::LoadF64;
  }
  const bool extends_sign =
      load.flags.has(ir::Flag::Signed) && size_of(load.operand_type) < size_of(load.type);
  return sized(extends_sign ? Operation::LoadS8 : Operation::LoadU8, load.operand_type);
}

Operation store_operation(Type type) {
  if (ir::is_float(type)) {
    return type == Type::F32 ? Operation::StoreF32 : Operation::StoreF64;
  }
  return sized(Operation::StoreU8, type);
}

void displace(Operand& displacement, int64_t bytes) {
  displacement.value = static_cast<int64_t>(static_cast<uint64_t>(displacement.value) + bytes);
}

}  // namespace

bool Selector::is_foldable(NodeId id) const {
  const opt::BlockId home = node(id).block;
  return home != opt::BlockId::None && function_.blocks[home].loop_depth >= block_->loop_depth;
}

bool Selector::is_extension(NodeId id) const {
  const Node& candidate = node(id);
  return (candidate.op == Op::Sext || candidate.op == Op::Zext) &&
         candidate.operand_type == Type::I32 && is_foldable(id) && !is_free_extension(candidate) &&
         !opt::is_leaf(node(source_of(input(candidate, 0))).op);
}

Operand Selector::index_operand(NodeId id) {
  if (!is_extension(id)) {
    return value(id);
  }
  Operand index = argument(node(id), 0);
  index.extension = node(id).op == Op::Sext ? Operand::Extension::Sign : Operand::Extension::Zero;
  return index;
}

int64_t Selector::scale_of(NodeId id) const {
  const Node& product = node(id);
  if ((product.op != Op::Shl && product.op != Op::Imul) || !is_foldable(id) ||
      node(input(product, 1)).op != Op::Constant) {
    return 0;
  }
  const uint64_t constant = node(input(product, 1)).immediate;
  const int64_t scale =
      product.op == Op::Imul ? constant : uint64_t{1} << (constant % ir::bit_width(product.type));
  return fits_signed(scale, 8 * sizeof(Field)) ? scale : 0;
}

bool Selector::is_scaled(NodeId id) const {
  return scale_of(id) != 0 || is_extension(id);
}

Selector::Address Selector::base_address(NodeId id) {
  const Node& base = node(source_of(id));
  if (base.op == Op::SlotAddress) {
    Address address = slots_[base.slot()];
    displace(address.displacement, base.immediate);
    return address;
  }
  if (base.op == Op::Constant || base.op == Op::SymbolAddress) {
    return {.displacement = value(id)};
  }
  return {.base = value(id)};
}

Selector::Address Selector::sum_address(const Node& sum) {
  NodeId base = input(sum, 0);
  NodeId index = input(sum, 1);
  if (opt::is_leaf(node(index).op) || (is_scaled(base) && !is_scaled(index))) {
    std::swap(base, index);
  }
  Address address = base_address(base);
  if (const int64_t scale = scale_of(index); scale != 0) {
    address.scale = scale;
    index = input(node(index), 0);
  }
  address.index = index_operand(index);
  return address;
}

Selector::Address Selector::folded_address(NodeId id) {
  // A sum that has other uses is computed anyway, and folding it would keep its operands alive.
  const Node& sum = node(id);
  if (sum.op != Op::Iadd || uses_[id].all != uses_[id].as_address || !is_foldable(id)) {
    return base_address(id);
  }
  const Node& addend = node(input(sum, 1));
  if (addend.op != Op::Constant || is_scaled(input(sum, 0))) {
    return sum_address(sum);
  }
  Address address = base_address(input(sum, 0));
  displace(address.displacement, addend.immediate);
  return address;
}

void Selector::compute_address(const Address& address, Operand result) {
  if (address.has_index()) {
    emit(Operation::AddScaled, result,
         {address.base, address.displacement, address.index, Operand::immediate(address.scale)});
  } else {
    emit(Operation::Add, result, {address.base, address.displacement});
  }
}

Operand Selector::in_register(const Address& address) {
  const Operand& displacement = address.displacement;
  if (!address.has_index() && displacement.kind == Operand::Kind::Immediate &&
      displacement.value == 0) {
    return address.base;
  }
  const Operand result = temporary();
  compute_address(address, result);
  return result;
}

Selector::Address Selector::accessed(NodeId id, int64_t offset, uint64_t size, bool is_write) {
  Address address = folded_address(id);
  displace(address.displacement, offset);
  if (!lowering_.image.options().translate_addresses) {
    return address;
  }
  if (const Node& base = node(id); base.op == Op::SlotAddress) {
    const int64_t start = base.immediate + offset;
    if (start >= 0 && start + size <= function_.slots[base.slot()].size) {
      return address;
    }
  }
  const Operand translated = temporary();
  emit(Operation::Translate, translated,
       {in_register(address), Operand::immediate(size), Operand::immediate(is_write)});
  return {.base = translated};
}

void Selector::drop_index(Address& address) {
  if (address.has_index()) {
    address = {.base = in_register(address)};
  }
}

void Selector::select_load(const Node& load, Operand result) {
  const Address address =
      accessed(input(load, 0), load.immediate, size_of(load.operand_type), false);
  if (address.has_index()) {
    emit(load_operation(load) + 1, result,
         {address.base, address.displacement, address.index, Operand::immediate(address.scale)});
  } else {
    emit(load_operation(load), result, {address.base, address.displacement});
  }
}

void Selector::select_store(const Node& selected) {
  const Type type = selected.operand_type;
  const Operand stored = argument(selected, 1);
  store(type, stored, accessed(input(selected, 0), selected.immediate, size_of(type), true));
}

void Selector::store(Type type, Operand stored, const Address& address) {
  if (address.has_index()) {
    emit(store_operation(type) + 1, {},
         {stored, address.base, address.displacement, address.index,
          Operand::immediate(address.scale)});
  } else {
    emit(store_operation(type), {}, {stored, address.base, address.displacement});
  }
}

void Selector::select_block_access(const Node& selected) {
  const uint64_t size = selected.immediate;
  Address to = accessed(input(selected, 0), 0, size, true);
  if (selected.op == Op::CopyBytes) {
    copy(to, accessed(input(selected, 1), 0, size, false), size);
    return;
  }
  drop_index(to);
  emit(
      Operation::SetBytes, {},
      {to.base, to.displacement, Operand::immediate(selected.reference), Operand::immediate(size)});
}

void Selector::copy(Address to, Address from, uint64_t size) {
  drop_index(to);
  drop_index(from);
  const bool by_words = size >= word_size && size <= largest_word_copy;
  emit(by_words ? Operation::CopyWords : Operation::CopyBytes, {},
       {to.base, to.displacement, from.base, from.displacement, Operand::immediate(size)});
}

void Selector::select_atomic(const Node& selected, Operand result) {
  const Type type = selected.operand_type;
  const Operand address =
      in_register(accessed(input(selected, 0), 0, size_of(type), selected.op != Op::AtomicLoad));
  if (selected.op == Op::AtomicLoad) {
    emit(Operation::AtomicLoad8 + size_rank(type), result, {address});
  } else if (selected.op == Op::AtomicStore) {
    emit(Operation::AtomicStore8 + size_rank(type), {}, {address, argument(selected, 1)});
  } else if (selected.op == Op::AtomicRmw) {
    emit(Operation::AtomicUpdate8 + size_rank(type), result,
         {address, argument(selected, 1), Operand::immediate(selected.variant)});
  } else {
    emit(Operation::AtomicCas8 + size_rank(type), result,
         {address, argument(selected, 1), argument(selected, 2)});
  }
}

/// An empty template is only a barrier, but an input that is tied to an output becomes its value.
void Selector::select_assembly(const Node& selected) {
  const ir::AssemblyBlock& assembly =
      lowering_.module.assembly_blocks()[static_cast<ir::AssemblyId>(selected.reference)];
  if (!is_blank(assembly.text)) {
    emit(Operation::Trap, {}, {Operand::immediate(to_index(Fault::InlineAssembly))});
    return;
  }
  for (size_t index = 0; index < assembly.operands.size(); ++index) {
    const std::string_view constraint = assembly.operands[index].constraint;
    size_t output = index;
    std::from_chars(constraint.data(), constraint.data() + constraint.size(), output);
    if (output >= index) {
      continue;
    }
    const Type type = function_.assembly_types[selected.immediate + output];
    if (ir::is_register_type(type)) {
      const Operand tied = argument(selected, index);
      store(type, tied, base_address(input(selected, output)));
    }
  }
}

}  // namespace kit::interp
