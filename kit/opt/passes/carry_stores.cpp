// Where a loop loads the array element that its last iteration stored, as in `a[i] = a[i - 1] + x`,
// passes the value on in a phi. Such a load is usually on the loop's critical path.
#include <optional>

#include "kit/opt/analysis/aliases.h"
#include "kit/opt/analysis/effects.h"
#include "kit/opt/loop_shape.h"
#include "kit/opt/passes/passes.h"

namespace kit::opt {

namespace {

constexpr unsigned deepest_address = 4;
/// How far into the header to look for loads, and how far back from the latch's end for stores.
constexpr unsigned most_nodes = 48;

class StoreCarrier {
 public:
  StoreCarrier(Editor& editor, const Context& context)
      : editor_(editor), context_(context), loops_(editor.loops()) {}

  bool run() {
    for (const LoopId loop : loops_.ids()) {
      loop_ = loop;
      latch_ = latch_of(editor_, loops_, loop);
      if (loops_[loop].is_innermost && latch_ != BlockId::None) {
        visit_header(loops_[loop].header);
      }
    }
    return changed_;
  }

 private:
  bool is_invariant(NodeId value) { return !loops_.contains(loop_, editor_[value].block); }

  /// How much a value goes up each time around.
  std::optional<uint64_t> stride_of(NodeId value, unsigned depth) {
    const Node& node = editor_[value];
    if (is_invariant(value)) {
      return 0;
    }
    if (node.op == Op::Phi && node.block == loops_[loop_].header) {
      const std::optional<Counter> counter = as_counter(editor_, loops_, loop_, value);
      return counter ? editor_.constant_value(counter->step) : std::nullopt;
    }
    if (depth == 0 || (node.op != Op::Iadd && node.op != Op::Shl && node.op != Op::Imul)) {
      return std::nullopt;
    }
    const NodeId second = editor_.operand(value, 1);
    const std::optional<uint64_t> left = stride_of(editor_.operand(value, 0), depth - 1);
    const std::optional<uint64_t> right =
        node.op == Op::Iadd ? stride_of(second, depth - 1)
                            : std::optional<uint64_t>(editor_.constant_value(second));
    if (!left || !right) {
      return std::nullopt;
    }
    if (node.op == Op::Shl) {
      return *left << (*right % bit_width(address_type));
    }
    return node.op == Op::Iadd ? *left + *right : *left * *right;
  }

  /// For a value that has a stride.
  NodeId first_value_of(NodeId value, const Cursor& cursor) {
    if (is_invariant(value)) {
      return value;
    }
    if (editor_[value].op == Op::Phi) {
      return as_counter(editor_, loops_, loop_, value)->start;
    }
    const NodeId left = first_value_of(editor_.operand(value, 0), cursor);
    const NodeId right = first_value_of(editor_.operand(value, 1), cursor);
    return cursor.binary(editor_[value].op, left, right);
  }

  /// Whether a node from `first` up to `end`, or the end of the block, may write what `access`
  /// names.
  bool is_disturbed(NodeId access, NodeId first, NodeId end) {
    Aliases& aliases = aliases_ ? *aliases_ : aliases_.emplace(editor_, context_);
    const Location place = aliases.target_of(access);
    for (const NodeId id : NodeRange(editor_.function().nodes, first, end)) {
      if (aliases.may_write(id, place)) {
        return true;
      }
    }
    return false;
  }

  NodeId find_store(NodeId load) {
    const NodeId base = editor_.operand(load, 0);
    const uint64_t stride = stride_of(base, deepest_address).value_or(0);
    NodeId id = editor_.terminator(latch_);
    for (unsigned count = 0; stride != 0 && count < most_nodes && id != NodeId::None; ++count) {
      const Node& node = editor_[id];
      if (node.op == Op::Store && editor_.operand(id, 0) == base &&
          node.operand_type == editor_[load].operand_type && !node.flags.has(ir::Flag::Volatile) &&
          static_cast<uint64_t>(node.immediate - editor_[load].immediate) == stride) {
        return id;
      }
      id = node.previous;
    }
    return NodeId::None;
  }

  void visit_header(BlockId header) {
    unsigned count = 0;
    for (const NodeId id : editor_.nodes_in(header)) {
      if (++count > most_nodes || is_observable(editor_, id, context_.target)) {
        break;
      }
      const NodeId store = editor_[id].op == Op::Load ? find_store(id) : NodeId::None;
      if (store != NodeId::None && !is_disturbed(store, editor_[store].next, NodeId::None) &&
          !is_disturbed(id, editor_[header].first, id)) {
        carry(id, store);
      }
    }
  }

  void carry(NodeId load, NodeId store) {
    const Node node = editor_[load];
    const ir::Type type = value_type(node.operand_type);
    const Cursor before_loop(editor_, editor_.terminator(entering_block(editor_, loops_, loop_)));
    const NodeId first =
        before_loop.load(node.operand_type, first_value_of(editor_.operand(load, 0), before_loop),
                         node.immediate, node.flags.without(ir::Flag::Signed));
    const NodeId phi = editor_.add_phi(node.block, type, first);
    const NodeId stored = Cursor(editor_, store).reinterpret(editor_.operand(store, 1), type);
    editor_.set_operand(phi, editor_.predecessor_index(node.block, latch_), stored);
    editor_.replace(load, Cursor(editor_, load).as_loaded(node, phi));
    changed_ = true;
  }

  Editor& editor_;
  const Context& context_;
  const Loops& loops_;
  std::optional<Aliases> aliases_;
  LoopId loop_ = LoopId::None;
  BlockId latch_ = BlockId::None;
  bool changed_ = false;
};

}  // namespace

bool carry_stores(Editor& editor, const Context& context) {
  const bool added_preheaders = add_preheaders(editor);
  return StoreCarrier(editor, context).run() || added_preheaders;
}

}  // namespace kit::opt
