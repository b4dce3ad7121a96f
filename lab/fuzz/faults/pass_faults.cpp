// A fault for each pass of the optimizer: it gets wrong one of the nodes that it makes or changes.
// Such a fault is caught only if tapes give the pass work, and that work reaches their result.
#include <algorithm>

#include "kit/opt/pass.h"
#include "kit/pipeline/compile.h"
#include "lab/fuzz/faults/fault.h"

namespace lab::fuzz {

namespace {

namespace ir = kit::ir;
namespace opt = kit::opt;
using opt::NodeId;

/// Whether the node is new or edited, or has moved or lost the node before it.
bool has_changed(const opt::Function& before, const opt::Function& after, NodeId id) {
  if (!before.nodes.contains(id)) {
    return true;
  }
  const opt::Node& was = before.nodes[id];
  const opt::Node& is = after.nodes[id];
  return was.op != is.op || was.variant != is.variant || was.type != is.type ||
         was.immediate != is.immediate || was.block != is.block || was.previous != is.previous ||
         !std::ranges::equal(before.operands(was), after.operands(is));
}

/// Negates a branch, or flips the low bit of an integer operand. Fails if the node has none.
bool spoil(opt::Editor& editor, NodeId id) {
  const opt::Node node = editor[id];
  if (node.op == opt::Op::Branch) {
    editor[id].variant = ir::as_variant(negated(node.condition()));
    return true;
  }
  for (size_t index = node.operand_count; index-- > 0;) {
    const NodeId operand = editor.operand(id, index);
    if (is_integer(editor[operand].type) && !is_object_address(editor[operand].op)) {
      const NodeId place =
          node.op == opt::Op::Phi ? editor.terminator(editor[node.block].predecessors[index]) : id;
      editor.set_operand(id, index,
                         opt::Cursor(editor, place).with_constant(opt::Op::Xor, operand, 1));
      return true;
    }
  }
  return false;
}

class Spoiler final : public opt::Observer {
 public:
  Spoiler(std::string_view pass, bool& was_planted) : pass_(pass), was_planted_(was_planted) {}

  void before_step(const opt::Step& step, const opt::Function& function,
                   const ir::Module& /*module*/) override {
    if (step.pass == pass_) {
      before_ = function;
    }
  }

  void after_step(const opt::Step& step, opt::Function& function,
                  const ir::Module& /*module*/) override {
    if (step.pass != pass_) {
      return;
    }
    opt::Editor editor(function);
    for (const opt::BlockId block : editor.blocks()) {
      for (const NodeId id : editor.nodes_in(block)) {
        if (has_changed(before_, function, id) && spoil(editor, id)) {
          was_planted_ = true;
          return;
        }
      }
    }
  }

 private:
  std::string_view pass_;
  bool& was_planted_;
  opt::Function before_;
};

class PassFault final : public Fault {
 public:
  explicit PassFault(std::string_view pass)
      : Fault(std::string("pass.").append(pass).append(":spoiled-change")), pass_(pass) {}

  kit::obj::Object compile(ir::Tape& tape, int level, bool& was_planted) const override {
    Spoiler spoiler(pass_, was_planted);
    return kit::pipeline::compile(
        tape, {.optimization = {.level = level, .observer = &spoiler, .verify = true},
               .destination = kit::pipeline::Destination::Jit});
  }

 private:
  std::string_view pass_;
};

}  // namespace

void add_pass_faults(Faults& faults) {
  for (const opt::Pass& pass : opt::all_passes()) {
    // These only order and mark the blocks.
    if (pass.name != "lay-out-blocks" && pass.name != "shrink-wrap") {
      faults.push_back(std::make_unique<PassFault>(pass.name));
    }
  }
}

}  // namespace lab::fuzz
