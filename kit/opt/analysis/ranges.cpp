#include "kit/opt/analysis/ranges.h"

#include <algorithm>

#include "kit/opt/rules/comparison.h"

namespace kit::opt {

namespace {

constexpr unsigned deepest_derivation = 4;
constexpr unsigned most_dominators_consulted = 12;

/// Values in this range are the same with a sign and without.
constexpr Range non_negative{0, INT32_MAX};

Range product_of(Range left, Range right) {
  const Int128 corners[] = {Int128{left.low} * right.low, Int128{left.low} * right.high,
                            Int128{left.high} * right.low, Int128{left.high} * right.high};
  const auto [low, high] = std::ranges::minmax(corners);
  return {static_cast<int64_t>(low), static_cast<int64_t>(std::min<Int128>(high, INT64_MAX))};
}

}  // namespace

Range Ranges::find(NodeId value, BlockId block, bool is_signed, unsigned depth) {
  if (const std::optional<int64_t> constant = editor_.constant_value(value)) {
    const int64_t read = is_signed ? *constant : static_cast<uint32_t>(*constant);
    return {read, read};
  }
  if (depth > deepest_derivation) {
    return whole_range(is_signed);
  }
  return narrow_by_tests(derive(value, block, is_signed, depth), value, block, is_signed, depth);
}

std::optional<Range> Ranges::exact(NodeId value, BlockId block, bool is_signed, unsigned depth) {
  const Op op = editor_[value].op;
  if (op != Op::Iadd && op != Op::Isub && op != Op::Imul && op != Op::Shl) {
    return std::nullopt;
  }
  const NodeId second = editor_.operand(value, 1);
  const bool is_constant = editor_[second].op == Op::Constant;
  const Range left = find(editor_.operand(value, 0), block, is_signed, depth + 1);
  const Range right = find(second, block, is_signed || is_constant, depth + 1);
  Range result;
  if (op == Op::Iadd) {
    result = {left.low + right.low, left.high + right.high};
  } else if (op == Op::Isub) {
    result = {left.low - right.high, left.high - right.low};
  } else if (op == Op::Imul) {
    result = product_of(left, right);
  } else if (is_constant && Range{0, bit_width(ir::Type::I32) - 1}.contains(right)) {
    result = product_of(left, {int64_t{1} << right.low, int64_t{1} << right.low});
  } else {
    return std::nullopt;
  }
  return whole_range(is_signed).contains(result) ? std::optional(result) : std::nullopt;
}

Range Ranges::derive(NodeId value, BlockId block, bool is_signed, unsigned depth) {
  if (learned_.contains(value) && learned_[value].range &&
      (learned_[value].is_signed == is_signed || non_negative.contains(*learned_[value].range))) {
    return *learned_[value].range;
  }
  const Node& node = editor_[value];
  const int64_t constant = is_value_op(node.op) && node.operand_count == 2
                               ? editor_.constant_value(editor_.operand(value, 1)).value_or(0)
                               : 0;
  const bool is_narrow = node.operand_type < ir::Type::I32;
  if (is_narrow &&
      (node.op == Op::Zext || (node.op == Op::Load && !node.flags.has(ir::Flag::Signed)))) {
    return {0, static_cast<int64_t>(low_bits_mask(bit_width(node.operand_type)))};
  }
  if (constant <= 0) {
    return exact(value, block, is_signed, depth).value_or(whole_range(is_signed));
  }
  const unsigned count = constant % bit_width(ir::Type::I32);
  switch (node.op) {
    case Op::And:
      return {0, constant};
    case Op::Urem:
      return {0, constant - 1};
    case Op::ShrU:
      return count == 0 ? whole_range(is_signed) : Range{0, int64_t{UINT32_MAX} >> count};
    case Op::Sdiv:
    case Op::ShrS: {
      const Range source = find(editor_.operand(value, 0), block, true, depth + 1);
      const Range result = node.op == Op::Sdiv
                               ? Range{source.low / constant, source.high / constant}
                               : Range{source.low >> count, source.high >> count};
      return is_signed || result.low >= 0 ? result : whole_range(is_signed);
    }
    default:
      return exact(value, block, is_signed, depth).value_or(whole_range(is_signed));
  }
}

Range Ranges::narrow_by_tests(Range range, NodeId value, BlockId block, bool is_signed,
                              unsigned depth) {
  for (unsigned count = 0;
       count < most_dominators_consulted && block != BlockId::None && block != editor_[value].block;
       ++count, block = dominators_.parent(block)) {
    const auto& predecessors = editor_[block].predecessors;
    std::optional<Comparison> fact;
    if (predecessors.size() == 1) {
      fact = comparison_on_edge(editor_, predecessors[0], block);
    }
    if (fact && fact->right == value) {
      fact = fact->swapped();
    }
    if (!fact || fact->left != value || fact->is_equality() ||
        is_signed_condition(fact->condition) != is_signed) {
      continue;
    }
    const Range other = find(fact->right, block, is_signed, depth + deepest_derivation / 2 + 1);
    const int64_t gap = (outcomes_of(fact->condition) & outcome::equal) != 0 ? 0 : 1;
    Range narrowed = range;
    if ((outcomes_of(fact->condition) & outcome::less_below) != 0) {
      narrowed.high = std::min(range.high, other.high - gap);
    } else {
      narrowed.low = std::max(range.low, other.low + gap);
    }
    range = narrowed.low <= narrowed.high ? narrowed : range;
  }
  return range;
}

}  // namespace kit::opt
