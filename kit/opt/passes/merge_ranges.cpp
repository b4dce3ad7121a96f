// Makes one unsigned test of two consecutive tests of a value against constants, as in
// `c >= '0' && c <= '9'`.
#include <algorithm>
#include <optional>

#include "kit/opt/passes/passes.h"
#include "kit/opt/rules/comparison.h"

namespace kit::opt {

namespace {

/// That `value` is in `arc`.
struct Membership {
  NodeId value = NodeId::None;
  Arc arc;
};

/// When control goes along an edge.
std::optional<Membership> membership_on_edge(Editor& editor, BlockId from, BlockId to) {
  const std::optional<Comparison> test = comparison_on_edge(editor, from, to);
  if (!test || is_float_condition(test->condition) || editor[test->right].op != Op::Constant) {
    return std::nullopt;
  }
  std::optional<Arc> arc = values_where(test->condition, editor[test->right].immediate,
                                        bit_width(editor[test->left].type));
  if (!arc) {
    return std::nullopt;
  }
  if (editor[test->left].op == Op::Iadd) {
    if (const auto addend = editor.constant_value(editor.operand(test->left, 1))) {
      arc->start = (arc->start - *addend) & low_bits_mask(arc->width);
      return Membership{editor.operand(test->left, 0), *arc};
    }
  }
  return Membership{test->left, *arc};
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

/// Merges into `first` the test of its successor at `index`, if that does nothing else.
bool merge_with_successor(Editor& editor, BlockId first, size_t index) {
  const BlockId second = editor[first].successors[index];
  const BlockId shared = editor[first].successors[1 - index];
  if (editor[editor[second].first].op != Op::Branch || editor[second].predecessors.size() != 1 ||
      editor.successor_index(second, shared) > 1 ||
      !editor.have_equal_phi_operands(shared, first, second)) {
    return false;
  }
  const std::optional<Membership> early = membership_on_edge(editor, first, shared);
  const std::optional<Membership> late = membership_on_edge(editor, second, shared);
  if (!early || !late || early->value != late->value) {
    return false;
  }
  std::optional<Arc> both = extend(early->arc, late->arc);
  both = both ? both : extend(late->arc, early->arc);
  if (!both) {
    return false;
  }
  // Test for whichever side is smaller, since its bounds are the ones that the source named.
  const uint64_t mask = low_bits_mask(both->width);
  const bool is_outside = both->extent > mask / 2 && both->extent != mask;
  const uint64_t start = is_outside ? both->start + both->extent + 1 : both->start;
  const uint64_t extent = is_outside ? mask - both->extent - 1 : both->extent;
  const NodeId branch = editor.terminator(first);
  const NodeId offset =
      Cursor(editor, branch).with_constant(Op::Iadd, early->value, static_cast<int64_t>(-start));
  const Comparison within{ir::Condition::LeU, offset,
                          editor.constant(editor[offset].type, static_cast<int64_t>(extent))};
  set_comparison(editor, branch, within.negated_if(is_outside != (index == 0)));
  const BlockId other = editor[second].successors[1 - editor.successor_index(second, shared)];
  const size_t position = editor.redirect_edge(first, index, other);
  editor.copy_phi_operands(other, editor.predecessor_index(other, second), position);
  editor.remove_terminator(second);
  return true;
}

}  // namespace

bool merge_ranges(Editor& editor, const Context& /*context*/) {
  bool changed = false;
  for (const BlockId block : editor.blocks()) {
    while (editor.function().terminator(block).op == Op::Branch &&
           (merge_with_successor(editor, block, 0) || merge_with_successor(editor, block, 1))) {
      changed = true;
    }
  }
  return changed;
}

}  // namespace kit::opt
