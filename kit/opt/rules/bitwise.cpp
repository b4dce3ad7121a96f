// Rules for logic, shifts and changes of width.
#include <algorithm>

#include "kit/opt/rules/simplifier.h"

namespace kit::opt {

NodeId Simplifier::rewrite_and(const Term& conjunction) {
  if (conjunction.left == conjunction.right) {
    return conjunction.left;
  }
  if (!conjunction.constant) {
    return merge_conditions(conjunction);
  }
  const uint64_t kept = *conjunction.constant & conjunction.mask();
  if ((possible_bits(conjunction.left) & ~kept) == 0) {
    return conjunction.left;
  }
  const Term left = term(conjunction.left);
  if (left.op == Op::And && left.constant) {
    return make_with(Op::And, left.left, kept & *left.constant);
  }
  const NodeId source = skip_irrelevant(conjunction.left, kept);
  return source == conjunction.left ? NodeId::None : make(Op::And, source, conjunction.right);
}

NodeId Simplifier::rewrite_or(const Term& disjunction) {
  if (disjunction.left == disjunction.right || disjunction.constant == 0) {
    return disjunction.left;
  }
  if (!disjunction.constant) {
    return op_of(disjunction.left) == Op::Cmp ? merge_conditions(disjunction)
                                              : match_rotation(disjunction);
  }
  if ((possible_bits(disjunction.left) & ~*disjunction.constant) == 0) {
    return disjunction.right;
  }
  const Term left = term(disjunction.left);
  if (left.op == Op::Or && left.constant) {
    return make_with(Op::Or, left.left, *left.constant | *disjunction.constant);
  }
  const NodeId source =
      skip_irrelevant(disjunction.left, ~*disjunction.constant & disjunction.mask());
  return source == disjunction.left ? NodeId::None : make(Op::Or, source, disjunction.right);
}

NodeId Simplifier::rewrite_xor(const Term& difference) {
  if (difference.left == difference.right) {
    return constant(difference.type, 0);
  }
  if (difference.constant == 0) {
    return difference.left;
  }
  if (difference.constant == -1) {
    return make(Op::Not, difference.left);
  }
  const Term left = term(difference.left);
  if (left.op == Op::Cmp && difference.constant == 1) {
    return make_condition(comparison_of(editor_, difference.left).negated(), Type::I32);
  }
  if (left.op == Op::Xor) {
    if (left.constant && difference.constant) {
      return make_with(Op::Xor, left.left, *left.constant ^ *difference.constant);
    }
    if (left.left == difference.right || left.right == difference.right) {
      return left.left == difference.right ? left.right : left.left;
    }
  }
  return match_rotation(difference);
}

/// Finds `x << n` merged with `x >> (W - n)`.
NodeId Simplifier::match_rotation(const Term& merge) {
  const bool rises_first = op_of(merge.left) == Op::Shl;
  const NodeId rising = rises_first ? merge.left : merge.right;
  const NodeId falling = rises_first ? merge.right : merge.left;
  if (op_of(rising) != Op::Shl || op_of(falling) != Op::ShrU ||
      !context_.target.capabilities.rotate) {
    return NodeId::None;
  }
  const Term up = term(rising);
  const Term down = term(falling);
  const uint64_t count_mask = merge.width() - 1;
  if (up.left != down.left) {
    return NodeId::None;
  }
  if (up.constant && down.constant) {
    const uint64_t count = *up.constant & count_mask;
    const bool is_whole = count + (*down.constant & count_mask) == merge.width();
    return is_whole ? make(Op::Rotl, up.left, up.right) : NodeId::None;
  }
  // With a count of zero the two halves overlap, which only `or` forgives.
  const auto is_opposite = [&](NodeId count, NodeId other) {
    const Term node = term(count);
    if (node.op == Op::Isub && (editor_.constant_value(node.left).value_or(1) & count_mask) == 0) {
      return skip_irrelevant(node.right, count_mask) == other;
    }
    return node.op == Op::Neg && skip_irrelevant(node.left, count_mask) == other;
  };
  if (merge.op == Op::Or && is_opposite(down.right, up.right)) {
    return make(Op::Rotl, up.left, up.right);
  }
  if (merge.op == Op::Or && is_opposite(up.right, down.right)) {
    return make(Op::Rotr, up.left, down.right);
  }
  return NodeId::None;
}

NodeId Simplifier::rewrite_shift(const Term& shift) {
  const uint64_t count_mask = shift.width() - 1;
  if (shift.op == Op::ShrS && is_non_negative(shift.left)) {
    return make(Op::ShrU, shift.left, shift.right);
  }
  if (!shift.constant) {
    if (editor_.constant_value(shift.left) == 0) {
      return shift.left;
    }
    const NodeId count = skip_irrelevant(shift.right, count_mask);
    return count == shift.right ? NodeId::None : make(shift.op, shift.left, count);
  }
  const uint64_t count = *shift.constant & count_mask;
  if (count == 0) {
    return shift.left;
  }
  if (count != static_cast<uint64_t>(*shift.constant)) {
    return make_with(shift.op, shift.left, count);
  }
  if (shift.op == Op::Rotl || shift.op == Op::Rotr) {
    return NodeId::None;
  }
  const uint64_t wanted =
      shift.op == Op::Shl ? shift.mask() >> count : shift.mask() << count & shift.mask();
  if (const NodeId source = skip_irrelevant(shift.left, wanted); source != shift.left) {
    return make(shift.op, source, shift.right);
  }
  const Term inner = term(shift.left);
  return inner.constant ? rewrite_shift_of_shift(shift, inner) : NodeId::None;
}

/// Both have constant right operands, and the outer count is from 1 to W - 1.
NodeId Simplifier::rewrite_shift_of_shift(const Term& shift, const Term& inner) {
  const auto count = static_cast<unsigned>(*shift.constant);
  const auto inner_count = static_cast<unsigned>(*inner.constant & (shift.width() - 1));
  if (inner.op == shift.op) {
    const unsigned total = count + inner_count;
    return total < shift.width() || shift.op == Op::ShrS
               ? make_with(shift.op, inner.left, std::min(total, shift.width() - 1))
               : constant(shift.type, 0);
  }
  if (shift.op == Op::Shl && inner.op == Op::Imul) {
    return make_with(Op::Imul, inner.left, static_cast<uint64_t>(*inner.constant) << count);
  }
  if (count != inner_count) {
    return NodeId::None;
  }
  if (shift.op == Op::Shl && (inner.op == Op::ShrU || inner.op == Op::ShrS)) {
    return make_with(Op::And, inner.left, shift.mask() << count);
  }
  if (shift.op == Op::ShrU && inner.op == Op::Shl) {
    return make_with(Op::And, inner.left, shift.mask() >> count);
  }
  const unsigned kept = shift.width() - count;
  if (shift.op == Op::ShrS && inner.op == Op::Shl && (kept == 8 || kept == 16 || kept == 32)) {
    const NodeId word = shift.type == Type::I32
                            ? inner.left
                            : make_conversion(Op::Trunc, Type::I32, Type::I64, inner.left);
    return make_conversion(Op::Sext, shift.type, ir::integer_type_of_size(kept / 8), word);
  }
  return NodeId::None;
}

NodeId Simplifier::rewrite_extension(const Term& extension) {
  const Type from = extension.operand_type;
  const unsigned width = bit_width(from);
  const bool is_signed = extension.op == Op::Sext;
  const auto remake = [&](Op op, Type narrow, NodeId source) {
    return make_conversion(op, extension.type, narrow, source);
  };
  const Term source = term(extension.left);
  if (fits_bits(extension.left, is_signed ? width - 1 : width)) {
    if (extension.type == Type::I32) {
      return extension.left;
    }
    if (is_signed || from != Type::I32) {
      return remake(Op::Zext, Type::I32, extension.left);
    }
  }
  if (source.op == extension.op && source.operand_type <= from) {
    return extension.type == Type::I32 ? extension.left
                                       : remake(source.op, source.operand_type, source.left);
  }
  if (source.op == Op::Trunc && !is_signed && from == Type::I32 && fits_bits(source.left, width)) {
    return source.left;
  }
  const NodeId relevant = skip_irrelevant(extension.left, low_bits_mask(width));
  return relevant == extension.left ? NodeId::None : remake(extension.op, from, relevant);
}

NodeId Simplifier::rewrite_truncation(const Term& truncation) {
  const auto truncate = [&](NodeId wide) {
    return make_conversion(Op::Trunc, Type::I32, Type::I64, wide);
  };
  const auto is_widened = [&](NodeId id) {
    return op_of(id) == Op::Constant || op_of(id) == Op::Sext || op_of(id) == Op::Zext;
  };
  const Term source = term(truncation.left);
  switch (source.op) {
    case Op::Sext:
    case Op::Zext:
      return source.operand_type == Type::I32
                 ? source.left
                 : make_conversion(source.op, Type::I32, source.operand_type, source.left);
    case Op::Iadd:
    case Op::Isub:
    case Op::Imul:
    case Op::And:
    case Op::Or:
    case Op::Xor:
      if (is_widened(source.left) && is_widened(source.right)) {
        const NodeId left = truncate(source.left);
        return make(source.op, left, truncate(source.right));
      }
      break;
    default:
      break;
  }
  const NodeId relevant = skip_irrelevant(truncation.left, truncation.mask());
  return relevant == truncation.left ? NodeId::None : truncate(relevant);
}

}  // namespace kit::opt
