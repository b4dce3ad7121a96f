// Moves to a loop's preheader the computations and loads that give the same value each time around.
// A location that the loop changes only through plain stores of its own is carried in a variable:
// the stores stay, since another thread may look, but the loads go.
#include <algorithm>
#include <vector>

#include "kit/opt/analysis/aliases.h"
#include "kit/opt/analysis/effects.h"
#include "kit/opt/loop_shape.h"
#include "kit/opt/passes/passes.h"
#include "kit/opt/variables.h"

namespace kit::opt {

namespace {

/// A loop is scanned for each loop around it, so only the innermost levels are worked on.
constexpr uint32_t most_loop_levels = 5;
constexpr size_t most_writers = 64;
constexpr size_t most_carried_locations = 8;
/// In a larger loop, code that runs only sometimes is not worth a register.
constexpr uint32_t largest_loop_hoisted_whole = 16;

class Hoister {
 public:
  Hoister(Editor& editor, const Context& context)
      : editor_(editor),
        context_(context),
        dominators_(editor.dominators()),
        loops_(editor.loops()),
        aliases_(editor, context),
        variables_(editor) {}

  bool run() {
    IdVector<LoopId, uint32_t> heights(loops_.limit(), 0);
    for (const LoopId loop : loops_.ids()) {
      uint32_t& outer = heights[loops_[loop].parent];
      outer = std::max(outer, heights[loop] + 1);
      if (heights[loop] < most_loop_levels) {
        hoist_from(loop);
      }
    }
    variables_.resolve();
    return changed_;
  }

 private:
  /// A location, accessed as one type, whose value is in a variable throughout the loop.
  struct Carried {
    Location place;
    ir::Type type;
    VariableId variable;
  };

  bool is_invariant(NodeId value) {
    const Node& node = editor_[value];
    // A variable's stand-in is in no block yet.
    return node.block == BlockId::None ? is_leaf(node.op) : !loops_.contains(loop_, node.block);
  }

  void hoist(NodeId id) {
    editor_.remove(id);
    editor_.insert_before(id, editor_.terminator(preheader_));
    changed_ = true;
  }

  void hoist_from(LoopId loop) {
    loop_ = loop;
    preheader_ = entering_block(editor_, loops_, loop);
    writers_.clear();
    carried_.clear();
    for (const BlockId block : loops_.blocks(loop)) {
      for (const NodeId id : editor_.nodes_in(block)) {
        if (writes_memory(editor_[id].op) && writers_.size() <= most_writers) {
          writers_.push_back(id);
        }
      }
    }
    // The blocks that run every time around are those that dominate this one.
    BlockId last_common = BlockId::None;
    for (const BlockId from : editor_[loops_[loop].header].predecessors) {
      if (from != preheader_) {
        last_common = last_common == BlockId::None ? from : last_common;
        while (!dominators_.dominates(last_common, from)) {
          last_common = dominators_.parent(last_common);
        }
      }
    }
    is_on_first_pass_ = true;
    for (const BlockId block : loops_.blocks(loop)) {
      const bool always_runs = dominators_.dominates(block, last_common);
      visit(block, always_runs);
    }
    if (!carried_.empty()) {
      carry();
    }
  }

  void visit(BlockId block, bool always_runs) {
    const bool is_own = loops_.loop_of(block) == loop_;
    const bool is_worthwhile =
        is_own && (always_runs || loops_[loop_].block_count <= largest_loop_hoisted_whole);
    for (const NodeId id : editor_.nodes_in(block)) {
      const bool is_certain = is_on_first_pass_ && always_runs;
      if (is_worthwhile && editor_[id].op == Op::Load) {
        visit_load(id, is_certain);
      } else if (is_worthwhile && is_speculable(editor_, id, context_.target)) {
        visit_computation(id);
      }
      is_on_first_pass_ = is_on_first_pass_ && !is_observable(editor_, id, context_.target);
    }
    for (const BlockId next : editor_[block].successors) {
      is_on_first_pass_ = is_on_first_pass_ && loops_.contains(loop_, next) &&
                          loops_.position(next) > loops_.position(block);
    }
  }

  void visit_computation(NodeId id) {
    const std::span<NodeId> operands = editor_.operands(id);
    if (std::ranges::all_of(operands, [&](NodeId operand) { return is_invariant(operand); })) {
      hoist(id);
    } else if (editor_[id].op == Op::Iadd && !regroup(id, 0)) {
      regroup(id, 1);
    }
  }

  /// Turns `a + ((b + x) << n)` into `(a + (b << n)) + (x << n)` where only `x` varies; there need
  /// be no shift. Constants stay where they are, since addresses take them for nothing.
  bool regroup(NodeId id, size_t side) {
    const auto is_held = [&](NodeId value) {
      return is_invariant(value) && editor_[value].op != Op::Constant;
    };
    const NodeId outer = editor_.operand(id, side);
    NodeId sum = editor_.operand(id, 1 - side);
    NodeId count = NodeId::None;
    if (editor_[sum].op == Op::Shl && editor_[editor_.operand(sum, 1)].op == Op::Constant) {
      count = editor_.operand(sum, 1);
      sum = editor_.operand(sum, 0);
    }
    if (!is_held(outer) || editor_[sum].op != Op::Iadd) {
      return false;
    }
    const size_t inner = is_held(editor_.operand(sum, 0)) ? 0 : 1;
    if (!is_held(editor_.operand(sum, inner))) {
      return false;
    }
    const auto scaled = [&](const Cursor& cursor, size_t index) {
      const NodeId term = editor_.operand(sum, index);
      return count == NodeId::None ? term : cursor.binary(Op::Shl, term, count);
    };
    const Cursor outside(editor_, editor_.terminator(preheader_));
    editor_.set_operand(id, 0, outside.binary(Op::Iadd, outer, scaled(outside, inner)));
    editor_.set_operand(id, 1, scaled({editor_, id}, 1 - inner));
    changed_ = true;
    return true;
  }

  bool is_exactly(NodeId id, const Location& place, ir::Type type) {
    const Node& node = editor_[id];
    return (node.op == Op::Load || node.op == Op::Store) && node.operand_type == type &&
           !node.flags.has(ir::Flag::Volatile) && aliases_.target_of(id).covers(place);
  }

  void visit_load(NodeId id, bool is_certain) {
    const Node load = editor_[id];
    if (load.flags.has(ir::Flag::Volatile) || !is_invariant(editor_.operand(id, 0)) ||
        writers_.size() > most_writers) {
      return;
    }
    const Location place = aliases_.target_of(id);
    if (!is_certain && !aliases_.is_always_readable(place)) {
      return;
    }
    bool is_stored = false;
    for (const NodeId writer : writers_) {
      if (aliases_.may_write(writer, place)) {
        if (!is_exactly(writer, place, load.operand_type)) {
          return;
        }
        is_stored = true;
      }
    }
    if (!is_stored) {
      hoist(id);
    } else if (carried_.size() < most_carried_locations && find_carried(id) == nullptr) {
      const VariableId variable = variables_.add(value_type(load.operand_type));
      const Cursor cursor(editor_, editor_.terminator(preheader_));
      variables_.assign(variable, preheader_,
                        cursor.load(load.operand_type, place.base, place.offset,
                                    load.flags.without(ir::Flag::Signed)));
      carried_.push_back({place, load.operand_type, variable});
    }
  }

  const Carried* find_carried(NodeId id) {
    for (const Carried& carried : carried_) {
      if (is_exactly(id, carried.place, carried.type)) {
        return &carried;
      }
    }
    return nullptr;
  }

  void carry() {
    for (const BlockId block : loops_.blocks(loop_)) {
      for (const NodeId id : editor_.nodes_in(block)) {
        const Carried* carried = find_carried(id);
        if (carried == nullptr) {
          continue;
        }
        const Node node = editor_[id];
        const Cursor cursor(editor_, id);
        if (node.op == Op::Load) {
          editor_.replace(id, cursor.as_loaded(node, variables_.read(carried->variable, block)));
        } else {
          variables_.assign(carried->variable, block,
                            cursor.reinterpret(editor_.operand(id, 1), value_type(carried->type)));
        }
      }
    }
    changed_ = true;
  }

  Editor& editor_;
  const Context& context_;
  const Dominators& dominators_;
  const Loops& loops_;
  Aliases aliases_;
  Variables variables_;
  LoopId loop_ = LoopId::None;
  BlockId preheader_ = BlockId::None;
  /// The loop's, up to one more than `most_writers`.
  std::vector<NodeId> writers_;
  std::vector<Carried> carried_;
  /// Nothing seen so far can keep a block that always runs from being reached, or be noticed.
  bool is_on_first_pass_ = false;
  bool changed_ = false;
};

}  // namespace

bool hoist_invariants(Editor& editor, const Context& context) {
  if (editor.loops().empty()) {
    return false;
  }
  const bool added_preheaders = add_preheaders(editor);
  return Hoister(editor, context).run() || added_preheaders;
}

}  // namespace kit::opt
