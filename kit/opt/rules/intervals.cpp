#include "kit/opt/rules/intervals.h"

#include <algorithm>

namespace kit::opt {

namespace {

/// That `value` is in `arc`.
struct Membership {
  NodeId value = NodeId::None;
  Arc arc;
};

std::optional<Membership> membership_of(Editor& editor, Comparison test) {
  if (is_float_condition(test.condition) || editor[test.right].op != Op::Constant) {
    return std::nullopt;
  }
  std::optional<Arc> arc =
      values_where(test.condition, editor[test.right].immediate, bit_width(editor[test.left].type));
  if (!arc) {
    return std::nullopt;
  }
  if (editor[test.left].op == Op::Iadd) {
    if (const auto addend = editor.constant_value(editor.operand(test.left, 1))) {
      arc->start = (arc->start - *addend) & low_bits_mask(arc->width);
      return Membership{editor.operand(test.left, 0), *arc};
    }
  }
  return Membership{test.left, *arc};
}

/// The union, if `second` starts inside `first` or right after it, and does not wrap past its
/// start.
std::optional<Arc> extend(Arc first, Arc second) {
  const uint64_t mask = low_bits_mask(first.width);
  const uint64_t distance = (second.start - first.start) & mask;
  if (distance > UInt128{first.extent} + 1 || second.extent > mask - distance) {
    return std::nullopt;
  }
  return Arc{first.start, std::max(first.extent, distance + second.extent), first.width};
}

}  // namespace

Comparison IntervalTest::on_offset(Editor& editor, NodeId offset) const {
  const NodeId bound = editor.constant(editor[offset].type, static_cast<int64_t>(extent));
  return Comparison{ir::Condition::LeU, offset, bound}.negated_if(is_outside);
}

std::optional<IntervalTest> test_for_either(Editor& editor, Comparison first, Comparison second) {
  const std::optional<Membership> early = membership_of(editor, first);
  const std::optional<Membership> late = membership_of(editor, second);
  if (!early || !late || early->value != late->value) {
    return std::nullopt;
  }
  std::optional<Arc> both = extend(early->arc, late->arc);
  both = both ? both : extend(late->arc, early->arc);
  if (!both) {
    return std::nullopt;
  }
  // Test for whichever side is smaller, since its bounds are the ones that the source named.
  const uint64_t mask = low_bits_mask(both->width);
  if (both->extent > mask / 2 && both->extent != mask) {
    return IntervalTest{early->value, both->start + both->extent + 1, mask - both->extent - 1,
                        true};
  }
  return IntervalTest{early->value, both->start, both->extent, false};
}

}  // namespace kit::opt
