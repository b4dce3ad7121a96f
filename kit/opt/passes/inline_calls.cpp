// Chooses the calls to inline: those of small functions, and the only call of an internal one.
// Callees were optimized first, so their sizes include what was inlined into them.
#include <algorithm>
#include <utility>
#include <vector>

#include "kit/opt/analysis/effects.h"
#include "kit/opt/inliner.h"
#include "kit/opt/passes/passes.h"
#include "kit/opt/summaries.h"

namespace kit::opt {

namespace {

/// Sizes are those of `size_of`.
struct Limits {
  /// The largest callee: anywhere, if declared inline, and if the call is in a loop.
  uint32_t plain;
  uint32_t hinted;
  uint32_t in_loop;
  /// The largest callee that has no other caller, outside a loop and in one.
  uint32_t only_call;
  uint32_t only_call_in_loop;
  /// A caller may grow by this, and by `growth_factor` times its own size.
  uint32_t growth;
};
constexpr Limits level_limits[] = {{8, 20, 28, 40, 300, 400}, {28, 70, 120, 300, 1200, 1500}};
constexpr uint32_t growth_factor = 2;
constexpr uint32_t bonus_per_constant_argument = 4;
/// Slots are not shared. A caller that the module never calls is unlikely to be recursive.
constexpr uint64_t most_added_frame_bytes = 512;
constexpr uint64_t most_added_root_frame_bytes = 8192;
/// Bounds how many times one node is copied up a chain of callers.
constexpr uint32_t deepest_inlining = 12;
constexpr uint32_t largest_forced_callee = 20000;
/// A slot that is passed or returned is copied by a node for every few bytes.
constexpr uint64_t largest_forced_frame = uint64_t{1} << 20;

class CallChooser {
 public:
  CallChooser(Editor& editor, const Context& context)
      : editor_(editor),
        context_(context),
        limits_(level_limits[context.options.level >= 2 ? 1 : 0]) {}

  bool run() {
    find_candidates();
    if (candidates_.empty()) {
      return false;
    }
    budget_ = limits_.growth + growth_factor * own_size_;
    // The hottest and smallest get the budget first.
    std::vector<Candidate*> ranked;
    for (Candidate& candidate : candidates_) {
      candidate.loop_depth = editor_.loops().depth(editor_[candidate.call].block);
      ranked.push_back(&candidate);
    }
    std::ranges::stable_sort(ranked, [](const Candidate* first, const Candidate* second) {
      return first->loop_depth != second->loop_depth ? first->loop_depth > second->loop_depth
                                                     : first->callee->size < second->callee->size;
    });
    for (Candidate* candidate : ranked) {
      candidate->is_chosen = choose(*candidate);
    }
    std::erase_if(candidates_, [](const Candidate& candidate) { return !candidate.is_chosen; });
    for (size_t index = candidates_.size(); index-- > 0;) {
      inline_call(editor_, context_.module, candidates_[index].call,
                  *candidates_[index].callee->body);
    }
    return !candidates_.empty();
  }

 private:
  struct Candidate {
    NodeId call = NodeId::None;
    const SymbolFacts* callee = nullptr;
    uint32_t loop_depth = 0;
    bool is_chosen = false;
  };

  static bool is_called_once(const SymbolFacts& callee) {
    return callee.call_count == 1 && !callee.is_referenced && !callee.is_root;
  }

  static bool is_forced(const SymbolFacts& callee) {
    return callee.body->descriptor.inline_policy == ir::InlinePolicy::Always &&
           callee.size <= largest_forced_callee && callee.frame_size <= largest_forced_frame;
  }

  bool is_possible(const Node& call, const SymbolFacts& callee) const {
    if (callee.body == nullptr || !callee.can_be_inlined ||
        callee.body->descriptor.signature != call.signature()) {
      return false;
    }
    return is_forced(callee) || (callee.body->inline_depth < deepest_inlining &&
                                 callee.size <= (is_called_once(callee) ? limits_.only_call_in_loop
                                                                        : 2 * limits_.in_loop));
  }

  void find_candidates() {
    for (const BlockId block : editor_.blocks()) {
      for (const NodeId id : editor_.nodes_in(block)) {
        own_size_ += size_of(editor_[id]);
        if (editor_[id].op != Op::Call) {
          continue;
        }
        const SymbolFacts& callee = callee_facts(editor_, context_.program, id);
        if (is_possible(editor_[id], callee)) {
          candidates_.push_back({id, &callee});
        }
      }
    }
  }

  uint32_t size_limit(const Candidate& candidate) {
    const SymbolFacts& callee = *candidate.callee;
    const BlockId block = editor_[candidate.call].block;
    const bool is_cold =
        editor_[block].is_cold || editor_.function().terminator(block).op == Op::Trap;
    if (is_cold && block != editor_.function().entry()) {
      return size_of(editor_[candidate.call]);
    }
    if (is_called_once(callee) && candidate.loop_depth > 0) {
      return limits_.only_call_in_loop;
    }
    // A small caller is worth more if it can itself be inlined, without its rare paths.
    if (is_called_once(callee) && (own_size_ > limits_.hinted || caller_.call_count <= 1)) {
      return limits_.only_call;
    }
    const bool is_hinted = callee.body->descriptor.inline_policy == ir::InlinePolicy::Hint;
    uint32_t limit = std::max(is_hinted ? limits_.hinted : limits_.plain,
                              candidate.loop_depth > 0 ? limits_.in_loop : 0);
    for (const NodeId argument : editor_.operands(candidate.call).subspan(1)) {
      limit += is_leaf(editor_[argument].op) ? bonus_per_constant_argument : 1;
    }
    return limit;
  }

  bool choose(const Candidate& candidate) {
    const SymbolFacts& callee = *candidate.callee;
    if (callee.size <= size_of(editor_[candidate.call]) && callee.frame_size == 0) {
      return true;
    }
    if (is_forced(callee)) {
      return own_size_ + std::exchange(forced_size_, forced_size_ + callee.size) <=
             growth_factor * own_size_ + largest_forced_callee;
    }
    const bool is_root = caller_.call_count == 0 && !caller_.is_referenced;
    const uint32_t growth = is_called_once(callee) ? 0 : callee.size;
    if (callee.size > size_limit(candidate) || growth > budget_ ||
        added_frame_bytes_ + callee.frame_size >
            (is_root ? most_added_root_frame_bytes : most_added_frame_bytes)) {
      return false;
    }
    budget_ -= growth;
    added_frame_bytes_ += callee.frame_size;
    return true;
  }

  Editor& editor_;
  const Context& context_;
  const SymbolFacts& caller_ = context_.program[editor_.function().descriptor.symbol];
  const Limits limits_;
  /// Block by block, and in order.
  std::vector<Candidate> candidates_;
  uint32_t own_size_ = 0;
  uint32_t budget_ = 0;
  uint64_t forced_size_ = 0;
  uint64_t added_frame_bytes_ = 0;
};

}  // namespace

bool inline_calls(Editor& editor, const Context& context) {
  return CallChooser(editor, context).run();
}

}  // namespace kit::opt
