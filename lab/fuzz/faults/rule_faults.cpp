// Wrong rules for the optimizer: slips in constant folding, and identities that hold only nearly.
#include <fmt/core.h>

#include <bit>

#include "kit/opt/pass.h"
#include "kit/pipeline/compile.h"
#include "lab/fuzz/faults/confusions.h"
#include "lab/fuzz/faults/fault.h"

namespace lab::fuzz {

namespace {

namespace ir = kit::ir;
namespace opt = kit::opt;
using ir::Type;
using opt::Editor;
using opt::NodeId;
using opt::Op;

// Each of these runs once on a function, so that a rule does not undo its own work.
constexpr std::string_view before_folding = "inline";
constexpr std::string_view after_folding = "dead-stores";
constexpr std::string_view after_merging_loads = "fold-extensions";

struct Rule {
  std::string_view name;
  /// The pass after which it is applied.
  std::string_view pass;
  /// Says whether it applied.
  bool (*apply)(Editor& editor, NodeId id);
};

std::optional<int64_t> constant_operand(Editor& editor, NodeId id, size_t index) {
  return editor.constant_value(editor.operand(id, index));
}

bool swap_operands(Editor& editor, NodeId id) {
  const std::span<NodeId> operands = editor.operands(id);
  if (operands.size() < 2) {
    return false;
  }
  std::swap(operands.back(), operands[operands.size() - 2]);
  return true;
}

bool confuse_sign(Editor& editor, NodeId id) {
  opt::Node& node = editor[id];
  node.op = opt::from_ir(with_other_sign(to_ir(node.op)));
  node.variant = ir::as_variant(with_other_sign(node.condition()));
  return true;
}

template <bool (*apply)(Editor&, NodeId)>
bool on_constants(Editor& editor, NodeId id) {
  return constant_operand(editor, id, 0) &&
         constant_operand(editor, id, editor[id].operand_count - 1) && apply(editor, id);
}

bool replace_by_first_operand(Editor& editor, NodeId id) {
  const NodeId operand = editor.operand(id, 0);
  if (editor[operand].type != editor[id].type) {
    return false;
  }
  editor.replace(id, operand);
  return true;
}

bool replace_by_zero(Editor& editor, NodeId id) {
  editor.replace(id, editor.constant(editor[id].type, 0));
  return true;
}

bool remove(Editor& editor, NodeId id) {
  editor.remove(id);
  return true;
}

bool forget_load_sign(Editor& editor, NodeId id) {
  const bool was_signed = editor[id].flags.has(ir::Flag::Signed);
  editor[id].flags = editor[id].flags.without(ir::Flag::Signed);
  return was_signed;
}

/// Wrong for a negative dividend.
bool divide_by_shifting(Editor& editor, NodeId id) {
  const int64_t divisor = constant_operand(editor, id, 1).value_or(0);
  if (divisor < 2 || !std::has_single_bit(static_cast<uint64_t>(divisor))) {
    return false;
  }
  const opt::Cursor cursor(editor, id);
  const NodeId dividend = editor.operand(id, 0);
  const int shift = std::countr_zero(static_cast<uint64_t>(divisor));
  editor.replace(id, editor[id].op == Op::Sdiv
                         ? cursor.with_constant(Op::ShrS, dividend, shift)
                         : cursor.with_constant(Op::And, dividend, divisor - 1));
  return true;
}

/// x + 0 is not x for -0.
bool ignore_added_zero(Editor& editor, NodeId id) {
  return constant_operand(editor, id, 1) == 0 && replace_by_first_operand(editor, id);
}

/// x * 0 is not 0 for a negative, infinite or NaN x.
bool multiply_by_zero(Editor& editor, NodeId id) {
  return constant_operand(editor, id, 1) == 0 && replace_by_zero(editor, id);
}

/// x - x is not 0 for an infinite or NaN x.
bool cancel_equal_operands(Editor& editor, NodeId id) {
  return editor.operand(id, 0) == editor.operand(id, 1) && replace_by_zero(editor, id);
}

/// 0 - x is not -x for +0.
bool negate_for_subtraction(Editor& editor, NodeId id) {
  if (constant_operand(editor, id, 0) != 0) {
    return false;
  }
  editor.replace(id, opt::Cursor(editor, id).unary(Op::Fneg, editor.operand(id, 1)));
  return true;
}

/// (x op y) op z rounds differently from x op (y op z).
bool reassociate(Editor& editor, NodeId id) {
  const Op op = editor[id].op;
  const NodeId inner = editor.operand(id, 0);
  if (editor[inner].op != op) {
    return false;
  }
  const opt::Cursor cursor(editor, id);
  const NodeId rest = cursor.binary(op, editor.operand(inner, 1), editor.operand(id, 1));
  editor.replace(id, cursor.binary(op, editor.operand(inner, 0), rest));
  return true;
}

class RuleFault final : public Fault {
 public:
  RuleFault(Rule rule, Op op, Type type)
      : Fault(fmt::format("rule.{}.{}:{}", spelling(op), spelling(type), rule.name)),
        rule_(rule),
        op_(op),
        type_(type) {}

  kit::obj::Object compile(ir::Tape& tape, int level, bool& was_planted) const override {
    Rewriter rewriter(*this, was_planted);
    return kit::pipeline::compile(
        tape, {.optimization = {.level = level, .observer = &rewriter, .verify = true},
               .destination = kit::pipeline::Destination::Jit});
  }

 private:
  class Rewriter final : public opt::Observer {
   public:
    Rewriter(const RuleFault& fault, bool& was_planted)
        : fault_(fault), was_planted_(was_planted) {}

    void after_step(const opt::Step& step, opt::Function& function,
                    const ir::Module& /*module*/) override {
      if (step.pass == fault_.rule_.pass && fault_.rewrite(function)) {
        was_planted_ = true;
      }
    }

   private:
    const RuleFault& fault_;
    bool& was_planted_;
  };

  bool rewrite(opt::Function& function) const {
    Editor editor(function);
    bool has_applied = false;
    for (const opt::BlockId block : editor.blocks()) {
      for (const NodeId id : editor.nodes_in(block)) {
        if (editor[id].op == op_ && editor[id].operand_type == type_) {
          has_applied |= rule_.apply(editor, id);
        }
      }
    }
    editor.settle();
    return has_applied;
  }

  Rule rule_;
  Op op_;
  /// That of the operands.
  Type type_;
};

}  // namespace

void add_rule_faults(Faults& faults) {
  using enum Op;
  using Types = std::initializer_list<Type>;
  const Types extensible = {Type::I8, Type::I16, Type::I32};
  const Types words = {Type::I32, Type::I64};
  const Types floats = {Type::F32, Type::F64};
  const auto add = [&](Rule rule, std::initializer_list<Op> ops, Types types) {
    for (const Op op : ops) {
      for (const Type type : types) {
        faults.push_back(std::make_unique<RuleFault>(rule, op, type));
      }
    }
  };
  const Rule folded_backwards{"folded-backwards", before_folding, on_constants<swap_operands>};
  add(folded_backwards, {Isub, Sdiv, Udiv, Srem, Urem, Shl, ShrS, ShrU, Rotl, Rotr, Cmp}, words);
  add(folded_backwards, {Fsub, Fdiv, Cmp}, floats);
  const Rule folded_with_wrong_sign{"folded-with-wrong-sign", before_folding,
                                    on_constants<confuse_sign>};
  add(folded_with_wrong_sign, {Smulh, Umulh, Sdiv, Udiv, Srem, Urem, ShrS, ShrU, Cmp}, words);
  add(folded_with_wrong_sign, {Sext, Zext}, extensible);

  add({"swapped-arms", after_folding, swap_operands}, {Select}, words);
  add({"lost-extension", after_folding, replace_by_first_operand}, {Sext, Zext},
      {Type::I8, Type::I16});
  add({"lost-sign", after_merging_loads, forget_load_sign}, {Load}, extensible);
  add({"dropped", after_folding, remove}, {Store},
      {Type::I8, Type::I16, Type::I32, Type::I64, Type::F32, Type::F64});

  add({"rounded-down", after_folding, divide_by_shifting}, {Sdiv, Srem}, words);
  add({"zero-ignored", after_folding, ignore_added_zero}, {Fadd}, floats);
  add({"zero-absorbs", after_folding, multiply_by_zero}, {Fmul}, floats);
  add({"equals-cancel", after_folding, cancel_equal_operands}, {Fsub}, floats);
  add({"negation", after_folding, negate_for_subtraction}, {Fsub}, floats);
  add({"reassociated", after_folding, reassociate}, {Fadd, Fmul}, floats);
}

}  // namespace lab::fuzz
