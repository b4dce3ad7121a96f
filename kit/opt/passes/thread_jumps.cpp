// Where the way into a block decides the way out, sends that edge through a copy of the block that
// tests nothing. This is what turns a computed truth value back into control flow.
#include <array>
#include <optional>
#include <vector>

#include "kit/opt/duplicator.h"
#include "kit/opt/passes/passes.h"
#include "kit/opt/rules/comparison.h"
#include "kit/opt/rules/fold.h"

namespace kit::opt {

namespace {

constexpr uint32_t largest_block[] = {3, 10};
constexpr size_t most_successors = 32;
constexpr unsigned evaluation_depth = 3;
/// How far up a chain of only predecessors to look for a branch that answers the question.
constexpr unsigned most_edges_consulted = 3;

class Threader {
 public:
  Threader(Editor& editor, const Context& context)
      : editor_(editor),
        size_limit_(largest_block[context.options.level >= 2 ? 1 : 0]),
        old_block_limit_(editor.block_limit()) {}

  bool run() {
    const Dominators& dominators = editor_.dominators();
    for (const BlockId block : dominators.reverse_postorder()) {
      if (is_candidate(block, dominators)) {
        thread(block);
      }
    }
    return duplicator_ && duplicator_->finish();
  }

 private:
  /// Threading through a loop's header would give the loop a second entry.
  bool is_candidate(BlockId block, const Dominators& dominators) {
    const Op op = editor_.function().terminator(block).op;
    if ((op != Op::Branch && op != Op::JumpTable) || editor_[block].predecessors.size() < 2 ||
        editor_[block].successors.size() > most_successors) {
      return false;
    }
    for (const BlockId from : editor_[block].predecessors) {
      if (dominators.is_reachable(from) && dominators.dominates(block, from)) {
        return false;
      }
    }
    return cost_of_copying(editor_, block) <= size_limit_;
  }

  /// What a value in the block stands for on the way from `from`; `None` if nothing older does.
  NodeId translate(NodeId id, BlockId block, BlockId from, unsigned depth = evaluation_depth) {
    const Node node = editor_[id];
    if (node.block != block) {
      return id;
    }
    if (node.op == Op::Phi) {
      return editor_.incoming(id, from);
    }
    if (!is_value_op(node.op) || depth == 0) {
      return NodeId::None;
    }
    std::array<int64_t, 4> values{};
    for (size_t index = 0; index < node.operand_count; ++index) {
      const auto value =
          editor_.constant_value(translate(editor_.operand(id, index), block, from, depth - 1));
      if (!value) {
        return NodeId::None;
      }
      values[index] = *value;
    }
    const std::optional<int64_t> result = fold(node, {values.data(), node.operand_count});
    return result ? editor_.constant(node.type, *result) : NodeId::None;
  }

  std::optional<bool> consult_edges(Comparison question, BlockId from, BlockId to) {
    for (unsigned count = 0; count < most_edges_consulted; ++count) {
      if (const std::optional<Comparison> fact = comparison_on_edge(editor_, from, to)) {
        if (const std::optional<bool> answer = decide(editor_, *fact, question)) {
          return answer;
        }
      }
      // Above a definition, or a copy of one, its name means an earlier value.
      if (editor_[from].predecessors.size() != 1 || to_index(from) >= old_block_limit_ ||
          editor_[question.left].block == from || editor_[question.right].block == from) {
        break;
      }
      to = from;
      from = editor_[from].predecessors[0];
    }
    return std::nullopt;
  }

  std::optional<size_t> decide_exit(BlockId block, BlockId from) {
    const NodeId test = editor_.terminator(block);
    const bool is_branch = editor_[test].op == Op::Branch;
    const NodeId left = translate(editor_.operand(test, 0), block, from);
    const NodeId right = is_branch ? translate(editor_.operand(test, 1), block, from) : left;
    if (editor_[left].op == Op::Constant && editor_[right].op == Op::Constant) {
      const int64_t values[] = {editor_[left].immediate, editor_[right].immediate};
      return fold_terminator(editor_.function(), editor_[test], values);
    }
    if (!is_branch || left == NodeId::None || right == NodeId::None) {
      return std::nullopt;
    }
    const auto answer = consult_edges({editor_[test].condition(), left, right}, from, block);
    return answer ? std::optional<size_t>(*answer ? 0 : 1) : std::nullopt;
  }

  void thread(BlockId block) {
    for (size_t index = editor_[block].predecessors.size(); index-- > 0;) {
      const BlockId from = editor_[block].predecessors[index];
      if (editor_[from].successors.size() > most_successors) {
        continue;
      }
      if (const std::optional<size_t> exit = decide_exit(block, from)) {
        Duplicator& duplicator = duplicator_ ? *duplicator_ : duplicator_.emplace(editor_);
        const BlockId copy = duplicator.duplicate({&block, 1}, from);
        editor_.keep_only_edge(copy, editor_[copy].successors[*exit]);
      }
    }
  }

  Editor& editor_;
  std::optional<Duplicator> duplicator_;
  const uint32_t size_limit_;
  const uint32_t old_block_limit_;
};

}  // namespace

bool thread_jumps(Editor& editor, const Context& context) {
  return Threader(editor, context).run();
}

}  // namespace kit::opt
