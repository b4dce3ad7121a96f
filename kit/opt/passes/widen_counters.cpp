// Counts in an i64 where an i32 counter is extended to index memory. Integers wrap, so this needs
// proof, from the loop's own test and those before it, that the counter does not. What is proved
// also tells the simplifier when a counter is never negative.
#include <algorithm>
#include <bit>
#include <optional>
#include <vector>

#include "kit/opt/analysis/ranges.h"
#include "kit/opt/loop_shape.h"
#include "kit/opt/passes/passes.h"

namespace kit::opt {

using ir::Type;

namespace {

constexpr unsigned deepest_index = 3;

class Widener {
 public:
  explicit Widener(Editor& editor)
      : editor_(editor),
        loops_(editor.loops()),
        ranges_(editor),
        counter_of_(editor.node_limit(), CounterId::None) {}

  bool run() {
    for (uint32_t index = loops_.limit() - 1; index > 0; --index) {
      analyse(static_cast<LoopId>(index));
    }
    if (counters_.limit() == 1) {
      return false;
    }
    for (const BlockId block : loops_.order()) {
      for (const NodeId id : editor_.nodes_in(block)) {
        visit(id);
      }
    }
    for (const CounterId id : counters_.ids()) {
      finish(counters_[id]);
    }
    return true;
  }

 private:
  enum class CounterId : uint32_t { None };

  /// A counter whose phi and next value never wrap when they are read in one way.
  struct Bounded {
    LoopId loop = LoopId::None;
    CountedTest test;
    bool is_signed = false;
    Range range;
    Range next_range;
    Counter wide;
  };

  /// The phi's range, provided that no step wraps.
  std::optional<Range> bound(const CountedTest& test, BlockId preheader, bool is_signed,
                             int64_t step) {
    const Range start = ranges_.at(test.counter.start, preheader, is_signed);
    const Range limit = ranges_.at(test.goes_on.right, preheader, is_signed);
    const Outcomes outcomes = outcomes_of(test.goes_on.condition);
    const int64_t lag = test.goes_on.left == test.counter.phi ? step : 0;
    const int64_t gap = (outcomes & outcome::equal) != 0 ? 0 : 1;
    const bool goes_on_if_less = (outcomes & outcome::less_below) != 0;
    const bool goes_on_if_greater = (outcomes & outcome::greater_above) != 0;
    // Counting by one meets a limit that it starts short of.
    const bool meets_limit = lag == 0 && ((step == 1 && start.high < limit.low) ||
                                          (step == -1 && start.low > limit.high));
    if (goes_on_if_less == goes_on_if_greater && !(goes_on_if_less && meets_limit)) {
      return std::nullopt;
    }
    if (step > 0 && goes_on_if_less) {
      return Range{start.low, std::max(start.high, limit.high - gap + lag)};
    }
    if (step < 0 && goes_on_if_greater) {
      return Range{std::min(start.low, limit.low + gap + lag), start.high};
    }
    return std::nullopt;
  }

  void analyse(LoopId loop) {
    const std::optional<CountedTest> test = counted_test(editor_, loops_, loop);
    if (!test || editor_[test->counter.phi].type != Type::I32) {
      return;
    }
    const int64_t step = editor_.constant_value(test->counter.step).value_or(0);
    const bool is_signed =
        test->goes_on.is_equality() || is_signed_condition(test->goes_on.condition);
    const std::optional<Range> range =
        bound(*test, entering_block(editor_, loops_, loop), is_signed, step);
    if (!range || !whole_range(is_signed).contains({range->low + step, range->high + step})) {
      return;
    }
    const CounterId id =
        counters_.add({loop, *test, is_signed, *range, {range->low + step, range->high + step}});
    counter_of_[test->counter.phi] = id;
    counter_of_[test->counter.next] = id;
    ranges_.learn(test->counter.phi, is_signed, *range);
  }

  Bounded* counter_behind(NodeId value, bool is_signed) {
    if (!counter_of_.contains(value) || counter_of_[value] == CounterId::None) {
      return nullptr;
    }
    Bounded& counter = counters_[counter_of_[value]];
    const Range range = value == counter.test.counter.phi ? counter.range : counter.next_range;
    return whole_range(is_signed).contains(range) ? &counter : nullptr;
  }

  /// Whether the extension of `value` can be moved down to a counter.
  bool reaches_counter(NodeId value, BlockId block, bool is_signed, unsigned depth) {
    if (counter_behind(value, is_signed) != nullptr) {
      return true;
    }
    const Op op = editor_[value].op;
    if (depth == 0 || (op != Op::Iadd && op != Op::Isub && op != Op::Imul && op != Op::Shl)) {
      return false;
    }
    // Extending an operand that varies in the loop would cost what is saved.
    bool reaches = false;
    for (const size_t index : {0, 1}) {
      const NodeId operand = editor_.operand(value, index);
      if (reaches_counter(operand, block, is_signed, depth - 1)) {
        reaches = true;
      } else if (loops_.contains(loops_.loop_of(block), editor_[operand].block)) {
        return false;
      }
    }
    return reaches && ranges_.exact(value, block, is_signed);
  }

  static NodeId extend(Cursor cursor, NodeId value, bool is_signed) {
    return cursor.convert(is_signed ? Op::Sext : Op::Zext, Type::I64, Type::I32, value);
  }

  Cursor before_loop(LoopId loop) {
    return {editor_, editor_.terminator(entering_block(editor_, loops_, loop))};
  }

  const Counter& wide_counter(Bounded& counter) {
    if (counter.wide.phi == NodeId::None) {
      const Counter& narrow = counter.test.counter;
      const NodeId start = extend(before_loop(counter.loop), narrow.start, counter.is_signed);
      const NodeId step = editor_.constant(Type::I64, editor_[narrow.step].immediate);
      counter.wide = add_counter(editor_, loops_, counter.loop, start, step, narrow.next);
    }
    return counter.wide;
  }

  NodeId widen(NodeId value, NodeId user, bool is_signed, unsigned depth) {
    if (Bounded* counter = counter_behind(value, is_signed)) {
      const Counter& wide = wide_counter(*counter);
      return value == counter->test.counter.phi ? wide.phi : wide.next;
    }
    if (!reaches_counter(value, editor_[user].block, is_signed, depth)) {
      return extend({editor_, user}, value, is_signed);
    }
    const NodeId left = widen(editor_.operand(value, 0), user, is_signed, depth - 1);
    const NodeId second = editor_.operand(value, 1);
    const NodeId right = editor_[second].op == Op::Constant
                             ? editor_.constant(Type::I64, editor_[second].immediate)
                             : widen(second, user, is_signed, depth - 1);
    return Cursor(editor_, user).binary(editor_[value].op, left, right);
  }

  void visit(NodeId id) {
    const Node node = editor_[id];
    if ((node.op != Op::Sext && node.op != Op::Zext) || node.operand_type != Type::I32 ||
        loops_.loop_of(node.block) == LoopId::None) {
      return;
    }
    const NodeId source = editor_.operand(id, 0);
    if (reaches_counter(source, node.block, node.op == Op::Sext, deepest_index)) {
      editor_.replace(id, widen(source, id, node.op == Op::Sext, deepest_index));
    }
  }

  void finish(const Bounded& counter) {
    const Counter& narrow = counter.test.counter;
    const Counter& wide = counter.wide;
    if (counter.range.low >= 0) {
      const uint64_t possible =
          low_bits_mask(std::bit_width(static_cast<uint64_t>(counter.range.high)));
      editor_[wide.phi != NodeId::None ? wide.phi : narrow.phi].immediate =
          static_cast<int64_t>(~possible);
    }
    if (wide.phi == NodeId::None) {
      return;
    }
    const BlockId header = loops_[counter.loop].header;
    const BlockId latch = latch_of(editor_, loops_, counter.loop);
    const Comparison goes_on{
        counter.test.goes_on.condition,
        counter.test.goes_on.left == narrow.phi ? wide.phi : wide.next,
        extend(before_loop(counter.loop), counter.test.goes_on.right, counter.is_signed)};
    set_comparison(editor_, editor_.terminator(latch),
                   goes_on.negated_if(editor_[latch].successors[0] != header));
    editor_.replace(narrow.next, Cursor(editor_, narrow.next).reinterpret(wide.next, Type::I32));
    editor_.replace(
        narrow.phi,
        Cursor(editor_, editor_.first_movable(header)).reinterpret(wide.phi, Type::I32));
  }

  Editor& editor_;
  const Loops& loops_;
  Ranges ranges_;
  IdVector<CounterId, Bounded> counters_;
  /// Of a counter's phi and of its next value.
  IdVector<NodeId, CounterId> counter_of_;
};

}  // namespace

bool widen_counters(Editor& editor, const Context& /*context*/) {
  if (editor.loops().empty()) {
    return false;
  }
  const bool added_preheaders = add_preheaders(editor);
  return Widener(editor).run() || added_preheaders;
}

}  // namespace kit::opt
