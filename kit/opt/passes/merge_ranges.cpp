// Makes one unsigned test of two consecutive tests of a value against constants, as in
// `c >= '0' && c <= '9'`.
#include <optional>

#include "kit/opt/passes/passes.h"
#include "kit/opt/rules/intervals.h"

namespace kit::opt {

namespace {

/// Merges into `first` the test of its successor at `index`, if that does nothing else.
bool merge_with_successor(Editor& editor, BlockId first, size_t index) {
  const BlockId second = editor[first].successors[index];
  const BlockId shared = editor[first].successors[1 - index];
  if (editor[editor[second].first].op != Op::Branch || editor[second].predecessors.size() != 1 ||
      editor.successor_index(second, shared) > 1 ||
      !editor.have_equal_phi_operands(shared, first, second)) {
    return false;
  }
  const std::optional<IntervalTest> test =
      test_for_either(editor, *comparison_on_edge(editor, first, shared),
                      *comparison_on_edge(editor, second, shared));
  if (!test) {
    return false;
  }
  const NodeId branch = editor.terminator(first);
  const NodeId offset =
      Cursor(editor, branch)
          .with_constant(Op::Iadd, test->value, static_cast<int64_t>(-test->start));
  set_comparison(editor, branch, test->on_offset(editor, offset).negated_if(index == 0));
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
