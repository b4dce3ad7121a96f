// Moves a store to just after its loop if only the last one matters: the address does not change,
// and nothing else in the loop reads or writes there. The store has to run before the loop can end,
// so no path stores that did not before.
#include <algorithm>
#include <optional>
#include <vector>

#include "kit/opt/analysis/aliases.h"
#include "kit/opt/analysis/effects.h"
#include "kit/opt/passes/passes.h"

namespace kit::opt {

namespace {

constexpr uint32_t largest_loop = 16;
constexpr size_t most_accesses = 48;

class StoreSinker {
 public:
  StoreSinker(Editor& editor, const Context& context)
      : editor_(editor),
        context_(context),
        loops_(editor.loops()),
        dominators_(editor.dominators()) {}

  /// Stores are moved once all are chosen, as the analyses know nothing of new blocks.
  bool run() {
    for (const LoopId loop : loops_.ids()) {
      if (loops_[loop].is_innermost && loops_[loop].block_count <= largest_loop) {
        choose_stores(loop);
      }
    }
    for (const Exit& exit : exits_) {
      const BlockId after = editor_.split_edge(exit.from, exit.successor_index);
      for (const NodeId store : exit.stores) {
        editor_.remove(store);
        editor_.insert_before(store, editor_.terminator(after));
      }
    }
    return !exits_.empty();
  }

 private:
  struct Exit {
    BlockId from = BlockId::None;
    size_t successor_index = 0;
    std::vector<NodeId> stores;
  };

  std::optional<Exit> only_exit(LoopId loop) {
    std::optional<Exit> exit;
    for (const BlockId block : loops_.blocks(loop)) {
      for (size_t index = 0; index < editor_[block].successors.size(); ++index) {
        if (loops_.contains(loop, editor_[block].successors[index])) {
          continue;
        }
        if (exit || editor_.function().terminator(block).op != Op::Branch) {
          return std::nullopt;
        }
        exit = Exit{block, index};
      }
    }
    return exit;
  }

  bool list_accesses(LoopId loop) {
    accesses_.clear();
    for (const BlockId block : loops_.blocks(loop)) {
      for (const NodeId id : editor_.nodes_in(block)) {
        if (is_observable(editor_, id, context_.target) || accesses_.size() > most_accesses) {
          return false;
        }
        if (editor_[id].op == Op::Load || writes_memory(editor_[id].op)) {
          accesses_.push_back(id);
        }
      }
    }
    return true;
  }

  bool is_alone(NodeId store) {
    Aliases& aliases = aliases_ ? *aliases_ : aliases_.emplace(editor_, context_);
    const Location place = aliases.target_of(store);
    return std::ranges::none_of(accesses_, [&](NodeId other) {
      return other != store && (aliases.may_read(other, place) || aliases.may_write(other, place));
    });
  }

  void choose_stores(LoopId loop) {
    std::optional<Exit> exit = only_exit(loop);
    if (!exit || !list_accesses(loop)) {
      return;
    }
    for (const NodeId id : accesses_) {
      if (editor_[id].op == Op::Store && dominators_.dominates(editor_[id].block, exit->from) &&
          !loops_.contains(loop, editor_[editor_.operand(id, 0)].block) && is_alone(id)) {
        exit->stores.push_back(id);
      }
    }
    if (!exit->stores.empty()) {
      exits_.push_back(std::move(*exit));
    }
  }

  Editor& editor_;
  const Context& context_;
  const Loops& loops_;
  const Dominators& dominators_;
  std::optional<Aliases> aliases_;
  std::vector<NodeId> accesses_;
  std::vector<Exit> exits_;
};

}  // namespace

bool sink_stores(Editor& editor, const Context& context) {
  return StoreSinker(editor, context).run();
}

}  // namespace kit::opt
