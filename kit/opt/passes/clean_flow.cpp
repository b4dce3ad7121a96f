// Bypasses blocks that only pass control on, and joins blocks that always run one after the other.
#include <numeric>
#include <vector>

#include "kit/opt/passes/passes.h"

namespace kit::opt {

namespace {

class FlowCleaner {
 public:
  explicit FlowCleaner(Editor& editor) : editor_(editor), dominators_(editor.dominators()) {}

  bool run() {
    const std::span<const BlockId> blocks = dominators_.reverse_postorder();
    // Targets go first, so that no edge is moved along a chain one block at a time.
    for (size_t index = blocks.size(); index-- > 0;) {
      if (is_passage(blocks[index])) {
        bypass(blocks[index]);
      } else if (editor_.function().terminator(blocks[index]).op == Op::JumpTable) {
        shorten_cases(blocks[index]);
      }
    }
    editor_.remove_unreachable_blocks();
    for (const BlockId block : blocks) {
      for (; editor_.can_absorb_successor(block); changed_ = true) {
        editor_.absorb_successor(block);
      }
    }
    return changed_;
  }

 private:
  /// Whether the block only jumps on, and its phis are used only along that edge.
  bool is_passage(BlockId block) {
    if (editor_[editor_.first_movable(block)].op != Op::Jump) {
      return false;
    }
    const BlockId target = editor_[block].successors[0];
    if (target == block || (editor_.has_phis(block) && dominators_.subtree_size(block) != 1)) {
      return false;
    }
    return editor_[block].predecessors.size() == 1 || !is_loop_header(target);
  }

  /// A merge in front of a header stays, as it keeps the loop to one entry or one latch.
  bool is_loop_header(BlockId block) {
    if (header_states_.limit() == 1) {
      header_states_.resize(editor_.block_limit());
    }
    std::optional<bool>& state = header_states_[block];
    if (!state) {
      state = false;
      for (const BlockId from : editor_[block].predecessors) {
        state = *state || dominators_.dominates(block, from);
      }
    }
    return *state;
  }

  /// Leaves in `values_` what the target's phis get by way of `from` and then `passage`.
  void collect_values(BlockId from, BlockId passage) {
    values_.clear();
    for (const NodeId phi : editor_.phis_in(editor_[passage].successors[0])) {
      const NodeId value = editor_.incoming(phi, passage);
      values_.push_back(editor_[value].block == passage ? editor_.incoming(value, from) : value);
    }
  }

  bool has_collected_values(BlockId target, BlockId from) {
    const NodeId* value = values_.data();
    for (const NodeId phi : editor_.phis_in(target)) {
      if (editor_.incoming(phi, from) != *value++) {
        return false;
      }
    }
    return true;
  }

  void redirect(BlockId from, size_t successor_index, BlockId target) {
    const size_t position = editor_.redirect_edge(from, successor_index, target);
    const NodeId* value = values_.data();
    for (const NodeId phi : editor_.phis_in(target)) {
      editor_.set_operand(phi, position, *value++);
    }
    changed_ = true;
  }

  void bypass(BlockId passage) {
    const BlockId target = editor_[passage].successors[0];
    editor_[target].is_cold |= editor_[passage].is_cold && editor_[target].predecessors.size() == 1;
    for (size_t index = editor_[passage].predecessors.size(); index-- > 0;) {
      const BlockId from = editor_[passage].predecessors[index];
      const Op op = editor_.function().terminator(from).op;
      if (op != Op::Jump && op != Op::Branch) {
        continue;
      }
      collect_values(from, passage);
      if (editor_.successor_index(from, target) == editor_[from].successors.size()) {
        redirect(from, editor_.successor_index(from, passage), target);
      } else if (has_collected_values(target, from)) {
        editor_.keep_only_edge(from, target);
        changed_ = true;
      }
    }
  }

  void shorten_cases(BlockId from) {
    const auto& successors = editor_[from].successors;
    std::vector<uint32_t> heirs(successors.size());
    std::iota(heirs.begin(), heirs.end(), 0);
    case_positions_.resize(editor_.block_limit());
    for (const uint32_t index : heirs) {
      case_positions_[successors[index]] = index;
    }
    for (uint32_t index = 0; index < heirs.size(); ++index) {
      const BlockId passage = successors[index];
      if (!is_passage(passage) || is_passage(editor_[passage].successors[0])) {
        continue;
      }
      const BlockId target = editor_[passage].successors[0];
      const uint32_t other = case_positions_[target];
      collect_values(from, passage);
      if (other >= heirs.size() || successors[other] != target) {
        redirect(from, index, target);
        case_positions_[target] = index;
      } else if (has_collected_values(target, from)) {
        heirs[index] = other;
        changed_ = true;
      }
    }
    editor_.merge_successors(from, heirs);
  }

  Editor& editor_;
  const Dominators& dominators_;
  IdVector<BlockId, std::optional<bool>> header_states_;
  /// Where each block last was among the successors of a `JumpTable`.
  IdVector<BlockId, uint32_t> case_positions_;
  std::vector<NodeId> values_;
  bool changed_ = false;
};

}  // namespace

bool clean_flow(Editor& editor, const Context& /*context*/) {
  return FlowCleaner(editor).run();
}

}  // namespace kit::opt
