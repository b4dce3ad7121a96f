//     br test                       test:  ...
//   body:  ...                        cmp_branch not C, done
//   test:  ...           becomes    body:  ...
//     cmp_branch C, body              br test
//                                   done:
#include "kit/cg/top_tested_loops.h"

#include <array>

namespace kit::cg {

namespace {

using ir::Instruction;
using ir::LabelId;
using ir::Op;
using ir::Operand;

/// Loops inside this many others stay as they are, which bounds the recursion.
constexpr unsigned deepest_nesting = 200;

class Rotation {
 public:
  Rotation(const ir::Function& function, Arena& arena)
      : source_(function.instructions),
        arena_(arena),
        result_(function),
        labels_(function.label_count + 1, {}) {
    ir::ScopeId scope = ir::ScopeId::None;
    std::vector<ir::ScopeId> outer_scopes;
    for (size_t index = 0; index < source_.size(); ++index) {
      const Instruction& instruction = source_[index];
      scopes_.push_back(scope);
      if (instruction.op == Op::Label) {
        labels_[instruction.operands[0].label_id()].position = index;
      } else if (instruction.op == Op::CmpBranch) {
        labels_[instruction.operands[2].label_id()].last_test = index;
      } else if (instruction.op == Op::ScopeBegin) {
        outer_scopes.push_back(scope);
        scope = instruction.operands[0].scope_id();
      } else if (instruction.op == Op::ScopeEnd) {
        scope = outer_scopes.back();
        outer_scopes.pop_back();
      }
    }
  }

  ir::Function run() {
    result_.instructions.clear();
    copy(0, source_.size(), 0);
    return std::move(result_);
  }

 private:
  struct LabelFacts {
    size_t position = 0;
    /// The last `cmp_branch` to it.
    size_t last_test = 0;
  };

  void copy(size_t begin, size_t end, unsigned depth) {
    for (size_t index = begin; index < end; ++index) {
      const Instruction& entry = source_[index];
      if (entry.op == Op::Br && index + 1 < end && source_[index + 1].op == Op::Label &&
          depth < deepest_nesting) {
        const size_t test = labels_[entry.operands[0].label_id()].position;
        const size_t last = labels_[source_[index + 1].operands[0].label_id()].last_test;
        if (index + 1 < test && test < last && last < end && scopes_[test] == scopes_[index] &&
            scopes_[last] == scopes_[index]) {
          rotate(index, test, last, depth + 1);
          index = last;
          continue;
        }
      }
      result_.instructions.push_back(entry);
    }
  }

  void rotate(size_t entry, size_t test, size_t last, unsigned depth) {
    const Operand done = Operand::label(static_cast<LabelId>(++result_.label_count));
    copy(test, last, depth);
    Instruction leave = source_[last];
    leave.variant = as_variant(negated(leave.condition()));
    const std::array operands{leave.operands[0], leave.operands[1], done};
    leave.operands = arena_.copy(std::span<const Operand>(operands));
    result_.instructions.push_back(leave);
    copy(entry + 1, test, depth);
    result_.instructions.push_back(source_[entry]);
    result_.instructions.push_back(
        {.op = Op::Label, .location = leave.location, .operands = leave.operands.last(1)});
  }

  const std::vector<Instruction>& source_;
  Arena& arena_;
  ir::Function result_;
  IdVector<LabelId, LabelFacts> labels_;
  /// The innermost scope that is open before each instruction.
  std::vector<ir::ScopeId> scopes_;
};

}  // namespace

ir::Function with_top_tested_loops(const ir::Function& function, Arena& arena) {
  return Rotation(function, arena).run();
}

}  // namespace kit::cg
