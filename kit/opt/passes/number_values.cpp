// Simplifies while remembering the dominating code: a computation is done once, a load takes the
// value of an earlier load or store, and a comparison is answered by the branches that led to it.
//
// Blocks come in the dominator tree's preorder, so once something that was remembered stops
// dominating, it never does again and can be forgotten on sight.
#include <algorithm>
#include <bit>
#include <utility>
#include <vector>

#include "kit/opt/analysis/aliases.h"
#include "kit/opt/hash.h"
#include "kit/opt/passes/passes.h"
#include "kit/opt/rules/simplifier.h"

namespace kit::opt {

namespace {

/// How many nodes to examine between a load and the access that may give its value.
constexpr int search_budget = 200;
constexpr unsigned most_facts_tried = 6;

class ValueNumbering final : public Simplifier {
 public:
  ValueNumbering(Editor& editor, const Context& context)
      : Simplifier(editor, context),
        dominators_(editor.dominators()),
        aliases_(editor, context),
        buckets_(std::bit_ceil(editor.node_limit()), EntryId::None),
        latest_facts_(editor.node_limit(), FactId::None),
        searched_for_(editor.block_limit(), NodeId::None) {
    entries_.reserve(editor.node_limit());
  }

 private:
  enum class EntryId : uint32_t { None };
  enum class FactId : uint32_t { None };

  /// A computation, phi or access, in its bucket's list, which starts with the latest.
  struct Entry {
    NodeId node = NodeId::None;
    uint32_t hash = 0;
    BlockId block = BlockId::None;
    EntryId earlier = EntryId::None;
  };
  /// What holds in the blocks that `block` dominates, in a list for its left operand.
  struct Fact {
    Comparison comparison;
    BlockId block = BlockId::None;
    FactId earlier = FactId::None;
  };

  template <typename Id, typename Record>
  Id& forget_stale(Id& latest, const IdVector<Id, Record>& records) {
    while (latest != Id::None && !dominators_.dominates(records[latest].block, block_)) {
      latest = records[latest].earlier;
    }
    return latest;
  }

  EntryId& bucket(uint32_t hash) {
    return forget_stale(buckets_[hash & (buckets_.size() - 1)], entries_);
  }

  template <typename Predicate>
  Entry* find(uint32_t hash, Predicate matches) {
    for (EntryId id = bucket(hash); id != EntryId::None; id = entries_[id].earlier) {
      if (entries_[id].hash == hash && matches(entries_[id].node)) {
        return &entries_[id];
      }
    }
    return nullptr;
  }

  void remember(NodeId node, uint32_t hash) {
    EntryId& latest = bucket(hash);
    latest = entries_.add({node, hash, block_, latest});
  }

  void enter_block(BlockId block) override {
    block_ = block;
    if (editor_[block].predecessors.size() != 1) {
      return;
    }
    if (const auto holds = comparison_on_edge(editor_, editor_[block].predecessors[0], block)) {
      learn(*holds);
      learn(holds->swapped());
    }
  }

  void learn(Comparison comparison) {
    if (editor_[comparison.left].op != Op::Constant) {
      latest_facts_.resize(editor_.node_limit());
      FactId& latest = forget_stale(latest_facts_[comparison.left], facts_);
      latest = facts_.add({comparison, block_, latest});
    }
  }

  std::optional<bool> decide_from_context(Comparison question) override {
    if (!latest_facts_.contains(question.left)) {
      return std::nullopt;
    }
    FactId id = forget_stale(latest_facts_[question.left], facts_);
    for (unsigned tried = 0; id != FactId::None && tried < most_facts_tried; ++tried) {
      if (const std::optional<bool> answer = decide(editor_, facts_[id].comparison, question)) {
        return answer;
      }
      id = facts_[id].earlier;
    }
    return std::nullopt;
  }

  bool are_equal(NodeId first, NodeId second) {
    const Node& a = editor_[first];
    const Node& b = editor_[second];
    if (a.op != b.op || a.type != b.type || a.operand_type != b.operand_type ||
        a.variant != b.variant || a.reference != b.reference || a.immediate != b.immediate ||
        (a.op == Op::Phi && a.block != b.block)) {
      return false;
    }
    const std::span<NodeId> these = editor_.operands(first);
    const std::span<NodeId> those = editor_.operands(second);
    return std::ranges::equal(these, those) ||
           (is_commutative(a.op) && these[0] == those[1] && these[1] == those[0]);
  }

  NodeId find_equal(NodeId id) override {
    const Node& node = editor_[id];
    const uint64_t weight = is_commutative(node.op) ? 1 : 0x10001;
    uint64_t operands = node.op == Op::Phi ? to_index(node.block) : node.reference + node.immediate;
    for (const NodeId operand : editor_.operands(id)) {
      operands = operands * weight + hash_of(operand);
    }
    const uint32_t hash = hash_of(node.op, operands);
    if (const Entry* entry = find(hash, [&](NodeId other) { return are_equal(id, other); })) {
      return entry->node;
    }
    remember(id, hash);
    return id;
  }

  /// Whether nothing writes to `place` on any path from `earlier`, which dominates it, to `load`.
  bool is_undisturbed(NodeId earlier, NodeId load, const Location& place) {
    int budget = search_budget;
    work_.assign(1, {editor_[load].previous, block_});
    while (!work_.empty()) {
      auto [id, block] = work_.back();
      work_.pop_back();
      for (; id != NodeId::None && id != earlier; id = editor_[id].previous) {
        if (--budget < 0 || (writes_memory(editor_[id].op) && aliases_.may_write(id, place))) {
          return false;
        }
      }
      if (id == earlier) {
        continue;
      }
      for (const BlockId predecessor : editor_[block].predecessors) {
        if (--budget < 0) {
          return false;
        }
        if (std::exchange(searched_for_[predecessor], load) != load) {
          work_.emplace_back(editor_.terminator(predecessor), predecessor);
        }
      }
    }
    return true;
  }

  NodeId visit_access(NodeId id) override {
    const NodeId base = editor_.operand(id, 0);
    const int64_t offset = editor_[id].immediate;
    const uint32_t hash = hash_of(base, offset);
    const Entry* entry = editor_[id].op == Op::Store ? nullptr : find(hash, [&](NodeId other) {
      const Op op = editor_[other].op;
      return (op == Op::Load || op == Op::Store) && editor_[other].immediate == offset &&
             editor_.operand(other, 0) == base;
    });
    const NodeId earlier = entry == nullptr ? NodeId::None : entry->node;
    const ir::Type stored = editor_[id].operand_type;
    if (earlier == NodeId::None || editor_[earlier].block == BlockId::None ||
        size_of(editor_[earlier].operand_type) < size_of(stored) ||
        !is_undisturbed(earlier, id, aliases_.target_of(id))) {
      remember(id, hash);
      return NodeId::None;
    }
    return as_loaded(id, editor_[earlier].op == Op::Load ? earlier : editor_.operand(earlier, 1));
  }

  const Dominators& dominators_;
  Aliases aliases_;
  BlockId block_ = BlockId::None;
  std::vector<EntryId> buckets_;
  IdVector<EntryId, Entry> entries_;
  IdVector<NodeId, FactId> latest_facts_;
  IdVector<FactId, Fact> facts_;
  /// The last load whose search went through each block.
  IdVector<BlockId, NodeId> searched_for_;
  /// Where searches are to go on backwards from.
  std::vector<std::pair<NodeId, BlockId>> work_;
};

}  // namespace

bool number_values(Editor& editor, const Context& context) {
  return ValueNumbering(editor, context).run();
}

}  // namespace kit::opt
