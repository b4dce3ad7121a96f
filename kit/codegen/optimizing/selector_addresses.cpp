// Matching sums of nodes to base + index * scale + displacement.

#include "kit/codegen/optimizing/selector.h"

namespace kit::codegen {

using ir::Type;
using opt::Op;

namespace {

constexpr unsigned deepest_sum = 3;
constexpr int64_t largest_scale_log2 = 3;
/// Leaves room for the frame's own offsets.
constexpr unsigned displacement_bits = 31;

bool displace(Address& address, int64_t bytes) {
  if (!fits_signed(bytes, displacement_bits) ||
      !fits_signed(address.displacement + bytes, displacement_bits)) {
    return false;
  }
  address = address + bytes;
  return true;
}

}  // namespace

void Selector::count_address_uses() {
  // Users come after what they use, so going backwards sees a sum's uses before its terms.
  for (auto block = function_.order.rbegin(); block != function_.order.rend(); ++block) {
    for (NodeId id = function_.blocks[*block].last; id != NodeId::None; id = node_of(id).previous) {
      const Op op = node_of(id).op;
      if (op == Op::Load || op == Op::Store) {
        ++address_use_counts_[operand_of(id, 0)];
      } else if (op == Op::Iadd && address_use_counts_[id] == use_counts_[id]) {
        ++address_use_counts_[operand_of(id, 0)];
        ++address_use_counts_[operand_of(id, 1)];
      }
    }
  }
}

/// Folding a sum that is computed anyway, or outside the loop, only keeps more values alive.
bool Selector::can_fold_sum(NodeId id, Reach reach) const {
  const Node& sum = node_of(id);
  if (reach.is_arithmetic) {
    return use_counts_[id] == 1 && sum.block == block_;
  }
  const bool is_outside =
      function_.blocks[sum.block].loop_depth < function_.blocks[block_].loop_depth;
  return address_use_counts_[id] == use_counts_[id] &&
         (!is_outside || is_constant(operand_of(id, 1)));
}

bool Selector::add_leaf_term(AddressMatch& match, NodeId id, Reach reach) {
  const Node& leaf = node_of(id);
  if (leaf.op == Op::Constant) {
    return displace(match.address, leaf.immediate);
  }
  const bool can_be_base =
      leaf.op == Op::SlotAddress || (leaf.op == Op::SymbolAddress && reach.symbols);
  if (!can_be_base || match.address.base_kind != AddressBase::Register ||
      (match.has_base() && match.index != NodeId::None)) {
    return false;
  }
  Address address = leaves_.source(id).address;
  if (!displace(address, match.address.displacement)) {
    return false;
  }
  address.scale_log2 = match.address.scale_log2;
  match = {.address = address, .index = match.has_base() ? match.base : match.index};
  return true;
}

bool Selector::add_term(AddressMatch& match, NodeId id, Reach reach, unsigned depth) {
  const Node& node = node_of(id);
  if (opt::is_leaf(node.op) && add_leaf_term(match, id, reach)) {
    return true;
  }
  if (node.op == Op::Iadd && depth < deepest_sum && can_fold_sum(id, reach)) {
    AddressMatch attempt = match;
    if (add_term(attempt, operand_of(id, 0), reach, depth + 1) &&
        add_term(attempt, operand_of(id, 1), reach, depth + 1) &&
        (reach.indexes || attempt.index == NodeId::None)) {
      match = attempt;
      return true;
    }
  }
  const bool can_index = reach.indexes && match.index == NodeId::None;
  if (can_index && node.op == Op::Shl && is_constant(operand_of(id, 1))) {
    const int64_t amount = node_of(operand_of(id, 1)).immediate;
    if (amount > 0 && amount <= largest_scale_log2) {
      match.index = operand_of(id, 0);
      match.address.scale_log2 = static_cast<uint8_t>(amount);
      return true;
    }
  }
  if (match.has_base() && !can_index) {
    return false;
  }
  (match.has_base() ? match.index : match.base) = id;
  return true;
}

bool Selector::is_legal(const AddressMatch& match, Type type) const {
  Address address = match.address;
  const Register any = backend_.registers.integers.allocatable[0];
  address.base = match.base == NodeId::None ? Register::None : any;
  address.index = match.index == NodeId::None ? Register::None : any;
  return (address.base_kind == AddressBase::Frame && !address.has_index()) ||
         backend_.address_is_legal(address, type);
}

void Selector::add_address(Source form, const AddressMatch& match) {
  form.address = match.address;
  operands_.push_back(form);
  if (match.base != NodeId::None) {
    use(match.base, Field::Base, true);
  }
  if (match.index != NodeId::None) {
    use(match.index, Field::Index, true);
  }
}

void Selector::add_memory(NodeId pointer, int64_t displacement, Type type) {
  const Address start = Address::at(Register::None, static_cast<int32_t>(displacement));
  for (const Reach reach : {Reach{true, true}, Reach{false, true}, Reach{false, false}}) {
    AddressMatch match{start};
    if (add_term(match, pointer, reach, 0) && is_legal(match, type)) {
      add_address(Source::at({}, type), match);
      return;
    }
  }
  // Even the displacement alone is too much, so the address gets an instruction of its own.
  const Value address = machine_.values.add({.type = Type::I64});
  const Use base{value_of(pointer), 0, Field::Base};
  machine_.instructions.push_back({.kind = MachineKind::Move,
                                   .removable = true,
                                   .block = block_,
                                   .result = address,
                                   .operands = {static_cast<uint32_t>(machine_.operands.size()), 1},
                                   .uses = {static_cast<uint32_t>(machine_.uses.size()), 1}});
  machine_.operands.push_back(Source::address_of(start));
  machine_.uses.push_back(base);
  uses_.push_back({address, static_cast<uint32_t>(operands_.size()), Field::Base});
  operands_.push_back(Source::at({}, type));
}

void Selector::add_block_address(NodeId pointer) {
  AddressMatch match;
  if (!add_term(match, pointer, {false, false}, 0) || !match.has_base()) {
    match = {.base = pointer};
  }
  add_address(Source::at({}, Type::Void), match);
}

bool Selector::select_address_arithmetic(const Node& node) {
  if (node.op != Op::Iadd || !backend_.address_arithmetic) {
    return false;
  }
  const Reach reach{.symbols = false, .indexes = true, .is_arithmetic = true};
  AddressMatch match;
  for (const NodeId term : function_.operands(node)) {
    if (!add_term(match, term, reach, 1)) {
      return false;
    }
  }
  const bool has_index = match.index != NodeId::None;
  const bool beats_an_add = match.address.scale_log2 != 0 ||
                            (has_index && match.address.displacement != 0) ||
                            match.address.base_kind == AddressBase::Frame;
  if (!beats_an_add || !is_legal(match, Type::Void)) {
    return false;
  }
  current_.kind = MachineKind::Move;
  add_address(Source::address_of({}, node.type), match);
  return true;
}

}  // namespace kit::codegen
