// Removes stores to slots that are never read, and those that are overwritten, or outlived by
// their frame, before the end of their block.
#include <algorithm>
#include <vector>

#include "kit/opt/analysis/aliases.h"
#include "kit/opt/passes/passes.h"

namespace kit::opt {

namespace {

constexpr size_t most_pending_stores = 16;

bool is_plain_write(const Node& node) {
  return (node.op == Op::Store || node.op == Op::CopyBytes || node.op == Op::SetBytes) &&
         !node.flags.has(ir::Flag::Volatile);
}

class StoreEliminator {
 public:
  StoreEliminator(Editor& editor, const Context& context)
      : editor_(editor), aliases_(editor, context), is_read_(editor.function().slots.limit(), 0) {}

  bool run() {
    if (is_read_.limit() > 1) {
      find_read_slots();
    }
    for (const BlockId block : editor_.blocks()) {
      sweep(block);
    }
    return changed_;
  }

 private:
  struct Pending {
    NodeId store;
    Location place;
  };

  void find_read_slots() {
    for (const BlockId block : editor_.blocks()) {
      for (const NodeId id : editor_.nodes_in(block)) {
        if (is_computation(editor_[id].op) || editor_[id].op == Op::Phi) {
          continue;
        }
        const size_t first = is_plain_write(editor_[id]) ? 1 : 0;
        for (size_t index = first; index < editor_[id].operand_count; ++index) {
          const NodeId object = aliases_.object_of(editor_.operand(id, index));
          if (editor_[object].op == Op::SlotAddress) {
            is_read_[editor_[object].slot()] = 1;
          }
        }
      }
    }
  }

  void remove(NodeId store) {
    editor_.remove(store);
    changed_ = true;
  }

  void note_write(NodeId id) {
    const Location place = aliases_.target_of(id);
    if (aliases_.is_private_slot(place.object) && is_read_[editor_[place.object].slot()] == 0) {
      remove(id);
      return;
    }
    std::erase_if(pending_, [&](const Pending& earlier) {
      if (place.covers(earlier.place)) {
        remove(earlier.store);
      }
      return place.covers(earlier.place);
    });
    if (pending_.size() == most_pending_stores) {
      pending_.erase(pending_.begin());
    }
    pending_.push_back({id, place});
  }

  void sweep(BlockId block) {
    pending_.clear();
    for (const NodeId id : editor_.nodes_in(block)) {
      const Op op = editor_[id].op;
      if (is_terminator(op)) {
        break;
      }
      if (is_computation(op) && !is_division(op)) {
        continue;
      }
      std::erase_if(pending_,
                    [&](const Pending& store) { return aliases_.may_read(id, store.place); });
      if (is_plain_write(editor_[id])) {
        note_write(id);
      }
    }
    const NodeId exit = editor_.terminator(block);
    if (editor_[exit].op != Op::Return) {
      return;
    }
    const NodeId returned =
        editor_[exit].operand_count == 0 ? NodeId::None : editor_.operand(exit, 0);
    for (const Pending& store : pending_) {
      if (editor_[store.place.object].op == Op::SlotAddress && store.place.object != returned) {
        remove(store.store);
      }
    }
  }

  Editor& editor_;
  Aliases aliases_;
  IdVector<SlotId, uint8_t> is_read_;
  /// The block's latest stores that nothing has read yet.
  std::vector<Pending> pending_;
  bool changed_ = false;
};

}  // namespace

bool remove_dead_stores(Editor& editor, const Context& context) {
  return StoreEliminator(editor, context).run();
}

}  // namespace kit::opt
