// Turns a function's calls of itself into a loop where nothing is left to do afterwards, or where
// all that is left is to add or multiply the result by something: that goes into an accumulator.
#include <algorithm>
#include <optional>
#include <vector>

#include "kit/opt/analysis/effects.h"
#include "kit/opt/analysis/tail_position.h"
#include "kit/opt/passes/passes.h"

namespace kit::opt {

namespace {

class RecursionLooper {
 public:
  RecursionLooper(Editor& editor, const Context& context)
      : editor_(editor),
        context_(context),
        signature_(context.module.signature(editor.function().descriptor.signature)) {}

  bool run() {
    if (!has_plain_signature()) {
      return false;
    }
    bool has_other_tail_call = false;
    for (const BlockId block : editor_.blocks()) {
      const NodeId exit = editor_.terminator(block);
      if (editor_[exit].op == Op::TailCall && is_recursive_call(editor_, context_, exit)) {
        sites_.push_back({exit});
      } else if (const std::optional<Site> site = find_site(block)) {
        sites_.push_back(*site);
      } else {
        has_other_tail_call |= editor_[exit].op == Op::TailCall;
        has_base_case_ |= leaves_function(block);
      }
    }
    // A recursion with no way out is left to overflow the stack, rather than hang.
    if (sites_.empty() || !has_base_case_ || (has_other_tail_call && accumulation_) ||
        !is_frame_private(editor_, context_)) {
      return false;
    }
    make_header();
    for (const Site& site : sites_) {
      jump_to_header(site);
    }
    if (accumulation_) {
      accumulate_results();
    }
    return true;
  }

 private:
  struct Site {
    NodeId call = NodeId::None;
    /// The node that combines the call's result with something else, if any does.
    NodeId combination = NodeId::None;
  };

  bool has_plain_signature() const {
    const auto is_plain = [](ir::Parameter parameter) { return is_register_type(parameter.type); };
    return !signature_.variadic && std::ranges::all_of(signature_.parameters, is_plain) &&
           (signature_.result.type == ir::Type::Void || is_plain(signature_.result));
  }

  /// Of a block that is not a site. A shared `Return` counts through its predecessors.
  bool leaves_function(BlockId block) {
    const Op op = editor_.function().terminator(block).op;
    if (op == Op::Return) {
      return !only_returns(editor_, block);
    }
    return op == Op::TailCall || std::ranges::any_of(editor_[block].successors, [&](BlockId next) {
             return only_returns(editor_, next);
           });
  }

  std::optional<Site> find_site(BlockId block) {
    const std::optional<NodeId> result = value_returned_after(editor_, block);
    if (!result) {
      return std::nullopt;
    }
    NodeId call = editor_.function().terminator(block).previous;
    while (is_speculable(editor_, call, context_.target)) {
      call = editor_[call].previous;
    }
    if (editor_[call].op != Op::Call || !is_recursive_call(editor_, context_, call)) {
      return std::nullopt;
    }
    const Op op = editor_[*result].op;
    const bool combines = *result != NodeId::None && *result != call;
    if (combines && (editor_[*result].block != block || (op != Op::Iadd && op != Op::Imul) ||
                     accumulation_.value_or(op) != op)) {
      return std::nullopt;
    }
    // The call's result may go only into the combination, and that only into the return.
    for (const NodeId id : NodeRange(editor_.function().nodes, call, editor_.terminator(block))) {
      const std::span<NodeId> operands = editor_.operands(id);
      const bool is_combination = combines && id == *result;
      if (std::ranges::count(operands, call) != (is_combination ? 1 : 0) ||
          std::ranges::count(operands, *result) != 0) {
        return std::nullopt;
      }
    }
    if (!combines) {
      return Site{call};
    }
    if (std::ranges::count(editor_.operands(*result), call) != 1) {
      return std::nullopt;
    }
    accumulation_ = op;
    return Site{call, *result};
  }

  void make_header() {
    const BlockId entry = editor_.function().entry();
    header_ = editor_.split_block(editor_.first_movable(entry));
    editor_.add_jump(entry, header_, editor_.function().descriptor.location);
    phis_.resize(signature_.parameters.size());
    for (const NodeId old : editor_.nodes_in(entry)) {
      if (editor_[old].op == Op::Parameter) {
        const NodeId parameter = editor_.clone(old);
        editor_.insert_before(parameter, old);
        const NodeId phi = editor_.add_phi(header_, editor_[old].type, parameter);
        phis_[editor_[old].reference] = phi;
        editor_.replace(old, phi);
      }
    }
    if (accumulation_) {
      const ir::Type type = value_type(signature_.result.type);
      const NodeId identity = editor_.constant(type, accumulation_ == Op::Imul ? 1 : 0);
      accumulator_ = editor_.add_phi(header_, type, identity);
    }
  }

  void jump_to_header(const Site& site) {
    const BlockId block = editor_[site.call].block;
    const bool is_tail = editor_[site.call].op == Op::TailCall;
    editor_.remove_terminator(block);
    const size_t position = editor_.add_jump(block, header_, editor_[site.call].location);
    for (size_t index = 0; index < phis_.size(); ++index) {
      if (phis_[index] != NodeId::None) {
        editor_.set_operand(phis_[index], position, editor_.operand(site.call, index + 1));
      }
    }
    if (accumulation_) {
      editor_.set_operand(accumulator_, position,
                          site.combination != NodeId::None ? site.combination : accumulator_);
    }
    if (site.combination != NodeId::None) {
      editor_.replace(site.call, accumulator_);
    } else if (!is_tail) {
      editor_.remove(site.call);
    }
  }

  void accumulate_results() {
    for (const BlockId block : editor_.blocks()) {
      const NodeId exit = editor_.terminator(block);
      if (editor_[exit].op == Op::Return) {
        const NodeId value = editor_.operand(exit, 0);
        editor_.set_operand(exit, 0,
                            Cursor(editor_, exit).binary(*accumulation_, accumulator_, value));
      }
    }
  }

  Editor& editor_;
  const Context& context_;
  const ir::Signature& signature_;
  std::vector<Site> sites_;
  std::optional<Op> accumulation_;
  bool has_base_case_ = false;
  BlockId header_ = BlockId::None;
  /// For each parameter that is used.
  std::vector<NodeId> phis_;
  NodeId accumulator_ = NodeId::None;
};

}  // namespace

bool loop_recursion(Editor& editor, const Context& context) {
  return context.program[editor.function().descriptor.symbol].calls_itself &&
         RecursionLooper(editor, context).run();
}

}  // namespace kit::opt
