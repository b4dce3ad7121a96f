// Which bits of a value may be set, and which of them matter.
#include <algorithm>
#include <bit>

#include "kit/opt/rules/simplifier.h"

namespace kit::opt {

namespace {

constexpr uint64_t any_bits = ~uint64_t{0};
constexpr unsigned most_skipped_operations = 4;

/// The bits that a number can have if it has `zeros` trailing zeros and is at most `limit`.
uint64_t bits_up_to(UInt128 limit, unsigned zeros) {
  const uint64_t below =
      limit > any_bits ? any_bits : low_bits_mask(std::bit_width(static_cast<uint64_t>(limit)));
  return below & ~low_bits_mask(zeros);
}

}  // namespace

uint64_t Simplifier::derive_possible_bits(NodeId id) {
  const Node& node = editor_[id];
  const uint64_t mask = low_bits_mask(bit_width(node.type));
  switch (node.op) {
    case Op::Cmp:
      return 1;
    case Op::Load:
      return node.flags.has(ir::Flag::Signed) ? mask : low_bits_mask(bit_width(node.operand_type));
    case Op::Select:
      return possible_bits(editor_.operand(id, 2)) | possible_bits(editor_.operand(id, 3));
    case Op::Phi: {
      uint64_t bits = 0;
      for (const NodeId operand : editor_.operands(id)) {
        bits |= possible_bits(operand);
      }
      return bits & ~node.immediate;
    }
    default:
      return is_value_op(node.op) ? derive_from_operands(id) & mask : mask;
  }
}

uint64_t Simplifier::derive_from_operands(NodeId id) {
  const Term node = term(id);
  const uint64_t left = possible_bits(node.left);
  const uint64_t right = node.right == NodeId::None ? 0 : possible_bits(node.right);
  const unsigned count = right & (node.width() - 1);
  switch (node.op) {
    case Op::And:
      return left & right;
    case Op::Or:
    case Op::Xor:
      return left | right;
    case Op::Iadd:
      return bits_up_to(UInt128{left} + right, std::countr_zero(left | right));
    case Op::Imul:
      return bits_up_to(UInt128{left} * right, std::countr_zero(left) + std::countr_zero(right));
    case Op::Shl:
      return node.constant ? left << count : any_bits;
    case Op::ShrU:
      return node.constant ? left >> count : bits_up_to(left, 0);
    case Op::Udiv:
      return node.constant.value_or(0) != 0 ? bits_up_to(left / right, 0) : any_bits;
    case Op::Urem:
      return bits_up_to(node.constant.value_or(0) != 0 ? std::min(left, right - 1) : left, 0);
    case Op::Popcount:
    case Op::Clz:
    case Op::Ctz:
      return bits_up_to(node.width(), 0);
    case Op::Zext:
      return left & low_bits_mask(bit_width(node.operand_type));
    case Op::Trunc:
      return left;
    default:
      return any_bits;
  }
}

NodeId Simplifier::skip_irrelevant(NodeId id, uint64_t wanted) {
  for (unsigned skipped = 0; skipped < most_skipped_operations; ++skipped) {
    const Term node = term(id);
    const bool is_merge = node.op == Op::Or || node.op == Op::Xor;
    if (node.op == Op::Sext || node.op == Op::Zext) {
      if (type_of(node.left) != node.type || !fits_unsigned(wanted, bit_width(node.operand_type))) {
        break;
      }
      id = node.left;
    } else if ((node.op == Op::And && node.constant && (wanted & ~*node.constant) == 0) ||
               (is_merge && (possible_bits(node.right) & wanted) == 0)) {
      id = node.left;
    } else if (is_merge && (possible_bits(node.left) & wanted) == 0) {
      id = node.right;
    } else {
      break;
    }
  }
  return id;
}

}  // namespace kit::opt
