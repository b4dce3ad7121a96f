// In an innermost loop, gives a multiple of a counter, with whatever invariant is added to it, a
// counter of its own, so that one addition does the work of the multiplication and the sum.
#include <optional>

#include "kit/opt/analysis/uses.h"
#include "kit/opt/loop_shape.h"
#include "kit/opt/passes/passes.h"

namespace kit::opt {

namespace {

constexpr unsigned most_new_counters = 4;
/// Addressing modes scale an index by up to this power of two for nothing.
constexpr int64_t largest_free_shift = 3;

class Deriver {
 public:
  explicit Deriver(Editor& editor)
      : editor_(editor),
        loops_(editor.loops()),
        dominators_(editor.dominators()),
        uses_(count_uses(editor.function())) {}

  bool run() {
    for (const LoopId loop : loops_.ids()) {
      const BlockId latch = latch_of(editor_, loops_, loop);
      if (!loops_[loop].is_innermost || latch == BlockId::None) {
        continue;
      }
      loop_ = loop;
      new_counters_ = 0;
      for (const BlockId block : loops_.blocks(loop)) {
        for (const NodeId id : editor_.nodes_in(block)) {
          if (dominators_.dominates(block, latch) && !is_derived(id)) {
            visit(id);
          }
        }
      }
    }
    return changed_;
  }

 private:
  bool is_invariant(NodeId value) { return !loops_.contains(loop_, editor_[value].block); }
  Cursor before_loop() {
    return {editor_, editor_.terminator(entering_block(editor_, loops_, loop_))};
  }

  std::optional<Counter> counter_at(NodeId value) {
    const Node& node = editor_[value];
    return node.op == Op::Phi && node.block == loops_[loop_].header
               ? as_counter(editor_, loops_, loop_, value)
               : std::nullopt;
  }

  void visit(NodeId id) {
    const Op op = editor_[id].op;
    if (op != Op::Imul && op != Op::Shl && op != Op::Iadd) {
      return;
    }
    const size_t varying = op != Op::Shl && is_invariant(editor_.operand(id, 0)) ? 1 : 0;
    const NodeId source = editor_.operand(id, varying);
    const NodeId other = editor_.operand(id, 1 - varying);
    const bool is_truncated = editor_[source].op == Op::Trunc;
    const std::optional<Counter> counter =
        counter_at(is_truncated ? editor_.operand(source, 0) : source);
    if (!counter || !is_invariant(other)) {
      return;
    }
    // A counter that was just derived for this one use is absorbed, and costs nothing more.
    const bool absorbs = !is_truncated && is_derived(source) && uses_[source] == 1;
    const bool saves_work =
        op == Op::Imul ||
        (op == Op::Shl && editor_.constant_value(other).value_or(0) > largest_free_shift);
    if (!absorbs && (!saves_work || new_counters_++ >= most_new_counters)) {
      return;
    }
    const Cursor cursor = before_loop();
    const ir::Type type = editor_[id].type;
    const NodeId start = cursor.binary(op, cursor.reinterpret(counter->start, type), other);
    NodeId step = cursor.reinterpret(counter->step, type);
    step = op == Op::Iadd ? step : cursor.binary(op, step, other);
    const NodeId latch_end = editor_.terminator(latch_of(editor_, loops_, loop_));
    const NodeId phi = add_counter(editor_, loops_, loop_, start, step, latch_end).phi;
    uses_.resize(to_index(phi) + 1);
    uses_[phi] = uses_[id];
    editor_.replace(id, phi);
    changed_ = true;
  }

  bool is_derived(NodeId id) const { return to_index(id) >= old_node_limit_; }

  Editor& editor_;
  const Loops& loops_;
  const Dominators& dominators_;
  IdVector<NodeId, uint32_t> uses_;
  const uint32_t old_node_limit_ = editor_.node_limit();
  LoopId loop_ = LoopId::None;
  unsigned new_counters_ = 0;
  bool changed_ = false;
};

}  // namespace

bool derive_counters(Editor& editor, const Context& /*context*/) {
  if (editor.loops().empty()) {
    return false;
  }
  const bool added_preheaders = add_preheaders(editor);
  editor.settle();
  return Deriver(editor).run() || added_preheaders;
}

}  // namespace kit::opt
