// Rules for addresses, loads and stores, and for calls of `memcpy` and `memset`.
#include <algorithm>

#include "kit/cg/legalize.h"
#include "kit/opt/rules/simplifier.h"

namespace kit::opt {

namespace {

/// Enough to reach the constant in `base + ((index + constant) << scale)`, inside one more sum.
constexpr unsigned address_depth = 4;

}  // namespace

/// Splits a value into a small constant and the rest, which it makes if the constant is not zero.
Simplifier::Displaced Simplifier::peel_offset(NodeId id, unsigned depth) {
  const Op op = op_of(id);
  if (is_object_address(op)) {
    const int64_t offset = editor_[id].immediate;
    if (offset != 0 && is_foldable_offset(offset)) {
      return {editor_.leaf(op, address_type, editor_[id].reference, 0), offset};
    }
  }
  if (op == Op::Sext || op == Op::Zext) {
    return peel_through_extension(id);
  }
  if (depth == 0 || (op != Op::Iadd && op != Op::Shl)) {
    return {id, 0};
  }
  const Term node = term(id);
  if (op == Op::Iadd && node.constant) {
    return is_foldable_offset(*node.constant) ? Displaced{node.left, *node.constant}
                                              : Displaced{id, 0};
  }
  if (op == Op::Iadd) {
    const Displaced left = peel_offset(node.left, depth - 1);
    const Displaced right = peel_offset(node.right, depth - 1);
    if (left.base != node.left || right.base != node.right) {
      return {make(Op::Iadd, left.base, right.base), left.offset + right.offset};
    }
  } else if (node.constant && fits_unsigned(*node.constant, 2)) {
    const Displaced index = peel_offset(node.left, depth - 1);
    if (index.base != node.left) {
      return {make(Op::Shl, index.base, node.right), index.offset * (1 << *node.constant)};
    }
  }
  return {id, 0};
}

/// An i32 index plus a constant widens term by term only if the sum cannot carry into the sign.
Simplifier::Displaced Simplifier::peel_through_extension(NodeId id) {
  const Term extension = term(id);
  const Term sum = term(extension.left);
  if (extension.operand_type != Type::I32 || sum.op != Op::Iadd || !sum.constant ||
      *sum.constant <= 0 || !is_foldable_offset(*sum.constant)) {
    return {id, 0};
  }
  const uint64_t bits = possible_bits(sum.left);
  const auto offset = static_cast<uint64_t>(*sum.constant);
  if ((bits & offset) != 0 && bits + offset > INT32_MAX) {
    return {id, 0};
  }
  return {make_conversion(extension.op, extension.type, Type::I32, sum.left), *sum.constant};
}

void Simplifier::fold_displacement(NodeId id) {
  const NodeId address = editor_.operand(id, 0);
  const auto [base, offset] = peel_offset(address, address_depth);
  if (base != address && is_foldable_offset(editor_[id].immediate + offset)) {
    editor_[id].immediate += offset;
    editor_.set_operand(id, 0, base);
    changed_ = true;
  }
}

NodeId Simplifier::as_loaded(NodeId load, NodeId bits) {
  const NodeId before = editor_[load].previous;
  const NodeId value = cursor().as_loaded(editor_[load], bits);
  const NodeId first =
      before == NodeId::None ? editor_[editor_[load].block].first : editor_[before].next;
  for (const NodeId id : NodeRange(editor_.function().nodes, first, load)) {
    reduce(id);
  }
  return editor_.resolve(value);
}

NodeId Simplifier::read_constant_data(NodeId id) {
  const Node load = editor_[id];
  const Node& base = editor_[editor_.operand(id, 0)];
  const SymbolFacts& facts = context_.program[base.symbol()];
  const auto offset = static_cast<uint64_t>(base.immediate + load.immediate);
  const uint64_t size = size_of(load.operand_type);
  if (!facts.is_constant || offset >= facts.data->size || size > facts.data->size - offset) {
    return NodeId::None;
  }
  constexpr uint64_t pointer_size = size_of(address_type);
  const auto relocation = std::ranges::partition_point(
      facts.data->relocations,
      [&](const ir::DataRelocation& other) { return other.offset + pointer_size <= offset; });
  if (relocation != facts.data->relocations.end() && relocation->offset < offset + size) {
    const bool is_whole = relocation->offset == offset && load.operand_type == address_type;
    return is_whole && is_foldable_offset(relocation->addend)
               ? editor_.symbol_address(relocation->symbol, relocation->addend)
               : NodeId::None;
  }
  uint64_t bits = 0;
  for (uint64_t index = 0; index < size && offset + index < facts.data->bytes.size(); ++index) {
    bits |= uint64_t{facts.data->bytes[offset + index]} << (index * 8);
  }
  return as_loaded(id, constant(value_type(load.operand_type), bits));
}

NodeId Simplifier::rewrite_load(NodeId id) {
  fold_displacement(id);
  if (editor_[id].flags.has(ir::Flag::Volatile)) {
    return NodeId::None;
  }
  const NodeId value =
      op_of(editor_.operand(id, 0)) == Op::SymbolAddress ? read_constant_data(id) : NodeId::None;
  return value != NodeId::None ? value : visit_access(id);
}

void Simplifier::rewrite_store(NodeId id) {
  fold_displacement(id);
  const Type stored = editor_[id].operand_type;
  const NodeId value = editor_.operand(id, 1);
  if (stored != type_of(value)) {
    const NodeId relevant = skip_irrelevant(value, low_bits_mask(bit_width(stored)));
    editor_.set_operand(id, 1, relevant);
    changed_ |= relevant != value;
  }
  if (!editor_[id].flags.has(ir::Flag::Volatile)) {
    visit_access(id);
  }
}

/// Inlining can show that a block is small. Even a freestanding program has these two routines.
NodeId Simplifier::rewrite_call(NodeId id) {
  constexpr size_t operand_count = 4;
  if (editor_[id].operand_count != operand_count || type_of(id) != address_type) {
    return NodeId::None;
  }
  const Node& callee = editor_[editor_.operand(id, 0)];
  const NodeId destination = editor_.operand(id, 1);
  const NodeId source = editor_.operand(id, 2);
  const int64_t size = editor_.constant_value(editor_.operand(id, 3)).value_or(0);
  if (callee.op != Op::SymbolAddress || context_.program[callee.symbol()].source != nullptr ||
      size <= 0 || size > int64_t{cg::largest_inline_block} ||
      type_of(destination) != address_type) {
    return NodeId::None;
  }
  const std::string_view name = context_.module.symbol(callee.symbol()).name;
  Node block{.op = Op::CopyBytes, .flags = ir::Flag::Unaligned, .immediate = size};
  if (name == "memcpy" && type_of(source) == address_type) {
    cursor().add(block, {destination, source});
  } else if (name == "memset" && op_of(source) == Op::Constant) {
    block.op = Op::SetBytes;
    block.reference = static_cast<uint8_t>(editor_[source].immediate);
    cursor().add(block, {destination});
  } else {
    return NodeId::None;
  }
  return destination;
}

}  // namespace kit::opt
