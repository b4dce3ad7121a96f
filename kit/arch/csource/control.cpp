// Scopes, and the loops, conditionals and switches that jumps stand for.
//
// C allows a `goto` into any statement, so a range of instructions can become one whenever the
// braces nest. The code keeps its order, and each jump that no statement implies stays a `goto`.
#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "kit/arch/csource/function_writer.h"

namespace kit::arch::csource {

using ir::Op;
using ir::Operand;

namespace {

/// C promises 127 levels of blocks. Deeper ones would not help a reader either.
constexpr size_t deepest_nesting = 40;

bool is_jump(Op op) {
  return op == Op::Br || op == Op::BreakTo || op == Op::ContinueTo;
}

bool does_nothing(Op op) {
  return op == Op::Label || op == Op::Nop || op == Op::Discard || op == Op::Check ||
         op == Op::LifetimeBegin || op == Op::LifetimeEnd;
}

}  // namespace

FunctionWriter::Label FunctionWriter::target_of(const Instruction& instruction) const {
  const Operand target = instruction.operands.back();
  if (target.kind() == ir::OperandKind::Label) {
    return to_index(target.label_id());
  }
  const bool is_start = instruction.op == Op::ScopeBegin || instruction.op == Op::ContinueTo;
  return function_.label_count + 2 * to_index(target.scope_id()) - (is_start ? 1 : 0);
}

void FunctionWriter::survey() {
  entry_ = function_.label_count + 2 * function_.scope_count + 1;
  labels_.resize(entry_ + 1);
  std::vector<ir::ScopeId> open{ir::ScopeId::None};
  for (size_t position = 0; position < instructions_.size(); ++position) {
    const Instruction& instruction = instructions_[position];
    const Op op = instruction.op;
    scopes_.push_back(open.back());
    if (op == Op::Label || op == Op::ScopeBegin || op == Op::ScopeEnd) {
      labels_[target_of(instruction)].position = position + (op == Op::ScopeEnd ? 1 : 0);
    } else if (op == Op::Br || op == Op::CmpBranch) {
      labels_[target_of(instruction)].last_jump = position;
    }
    if (op == Op::ScopeBegin) {
      open.push_back(instruction.operands[0].scope_id());
    } else if (op == Op::ScopeEnd) {
      open.pop_back();
    }
    has_alloca_ = has_alloca_ || op == Op::Alloca;
  }
  scopes_.push_back(ir::ScopeId::None);
  landings_.assign(instructions_.size() + 1, instructions_.size());
  for (size_t position = instructions_.size(); position-- > 0;) {
    landings_[position] =
        does_nothing(instructions_[position].op) ? landings_[position + 1] : position;
  }
}

bool FunctionWriter::can_nest(size_t begin, size_t end) const {
  return depth_ < deepest_nesting && scopes_[begin] == scopes_[end];
}

size_t FunctionWriter::forward_end(size_t position, Label label, size_t end) const {
  const size_t target = labels_[label].position;
  const size_t stop = std::min(target, end);
  return target > position && landing(stop) == landing(target) && can_nest(position, stop) ? stop
                                                                                           : 0;
}

void FunctionWriter::write_range(size_t begin, size_t end) {
  for (size_t position = begin; position < end;) {
    const Instruction& instruction = instructions_[position];
    if (instruction.op == Op::Label) {
      position = write_label(position, end);
    } else if (instruction.op == Op::ScopeBegin) {
      position = write_scope(position);
    } else if (instruction.op == Op::CmpBranch) {
      position = write_conditional(position, end);
    } else if (instruction.op == Op::Switch) {
      position = write_switch(position, end);
    } else {
      if (instruction.op == Op::ScopeEnd) {
        place(target_of(instruction));
      } else if (is_jump(instruction.op)) {
        statement(jump(target_of(instruction)));
      } else {
        translate(instruction);
      }
      ++position;
    }
  }
}

void FunctionWriter::write_nested(size_t begin, size_t end) {
  ++depth_;
  write_range(begin, end);
  write_held();
  --depth_;
}

void FunctionWriter::place(Label label) {
  write_held();
  for (const std::string& text : std::exchange(labels_[label].cases, {})) {
    statement(text);
  }
  lines_.push_back({depth_, fmt::format("L{}:", label), label});
}

std::string_view FunctionWriter::structured_jump(Label label) const {
  const size_t target = landing(labels_[label].position);
  if (!breakables_.empty() && breakables_.back().break_position == target) {
    return "break;";
  }
  const auto loop = std::find_if(breakables_.rbegin(), breakables_.rend(),
                                 [](const Breakable& each) { return each.is_loop; });
  const bool continues = loop != breakables_.rend() &&
                         (loop->head_position == target || loop->tail_position == target);
  return continues ? "continue;" : "";
}

std::string FunctionWriter::jump(Label label) {
  if (const std::string_view word = structured_jump(label); !word.empty()) {
    return std::string(word);
  }
  labels_[label].is_goto_target = true;
  return fmt::format("goto L{};", label);
}

std::string FunctionWriter::test(const Instruction& branch, bool holds) {
  prepare(branch);
  const ir::Condition condition = holds ? branch.condition() : negated(branch.condition());
  return compare(condition, branch.operands[0], branch.operands[1]).text;
}

size_t FunctionWriter::write_label(size_t position, size_t end) {
  const Label label = target_of(instructions_[position]);
  place(label);
  const size_t last = labels_[label].last_jump;
  if (last <= position || last >= end || !can_nest(position, last)) {
    return position + 1;
  }
  const Instruction& closing = instructions_[last];
  const bool is_endless = closing.op == Op::Br;
  statement(is_endless ? "for (;;) {" : "do {");
  breakables_.push_back({.break_position = landing(last + 1),
                         .head_position = is_endless ? landing(position) : SIZE_MAX,
                         .tail_position = is_endless ? last : SIZE_MAX,
                         .first_line = is_endless ? lines_.size() - 1 : SIZE_MAX});
  ++depth_;
  write_range(position + 1, last);
  const std::string ending = is_endless ? "}" : fmt::format("}} while ({});", test(closing, true));
  write_held();
  --depth_;
  breakables_.pop_back();
  statement(ending);
  return last + 1;
}

size_t FunctionWriter::write_scope(size_t position) {
  const Label start = target_of(instructions_[position]);
  const size_t last = labels_[start + 1].position - 1;
  place(start);
  if (depth_ >= deepest_nesting) {
    return position + 1;
  }
  if (instructions_[position].scope_kind() == ir::ScopeKind::Block) {
    statement("{");
    write_nested(position + 1, last);
  } else {
    statement("for (;;) {");
    breakables_.push_back({.break_position = landing(last + 1),
                           .head_position = position,
                           .first_line = lines_.size() - 1});
    const bool repeats =
        instructions_[last - 1].op == Op::ContinueTo && target_of(instructions_[last - 1]) == start;
    write_nested(position + 1, repeats ? last - 1 : last);
    if (!repeats) {
      lines_.push_back({depth_ + 1, "break;"});
    }
    breakables_.pop_back();
  }
  statement("}");
  return last;
}

size_t FunctionWriter::write_conditional(size_t position, size_t end) {
  const Instruction& branch = instructions_[position];
  const Label label = target_of(branch);
  const std::string_view word = structured_jump(label);
  if (word == "break;" && breakables_.back().first_line == lines_.size() - 1) {
    prepare(branch);
    const auto is_source = [&](const Held& held) {
      return std::ranges::any_of(branch.operands.first(2), [&](Operand source) {
        return source.is_local() && source.local_id() == held.local;
      });
    };
    if (breakables_.back().first_line == lines_.size() - 1 &&
        std::ranges::all_of(held_, is_source)) {
      lines_.back().text = fmt::format("while ({}) {{", test(branch, false));
      breakables_.back().first_line = SIZE_MAX;
      return position + 1;
    }
  }
  const size_t then_end = word.empty() ? forward_end(position, label, end) : 0;
  if (then_end == 0) {
    const std::string condition = test(branch, true);
    statement(fmt::format("if ({}) {}", condition, jump(label)));
    return position + 1;
  }
  const Instruction& last = instructions_[then_end - 1];
  const size_t else_end = last.op == Op::Br && structured_jump(target_of(last)).empty()
                              ? forward_end(then_end, target_of(last), end)
                              : 0;
  const bool has_else = else_end > then_end;
  statement(fmt::format("if ({}) {{", test(branch, false)));
  write_nested(position + 1, has_else ? then_end - 1 : then_end);
  if (has_else) {
    statement("} else {");
    write_nested(then_end, else_end);
  }
  statement("}");
  return has_else ? else_end : then_end;
}

/// A switch reaches to its last case, or to where the jumps out of its cases meet.
size_t FunctionWriter::switch_end(size_t position, size_t end) const {
  size_t stop = position + 1;
  for (const Operand operand : instructions_[position].operands) {
    if (operand.kind() == ir::OperandKind::Label) {
      stop = std::max(stop, forward_end(position, to_index(operand.label_id()), end));
    }
  }
  for (size_t inner = stop; inner-- > position;) {
    const Instruction& instruction = instructions_[inner];
    const size_t meeting =
        instruction.op == Op::Br ? forward_end(position, target_of(instruction), end) : 0;
    if (meeting >= stop) {
      stop = meeting;
      break;
    }
  }
  // A case of an outer switch must not end up inside this one.
  for (size_t inner = position; inner < stop; ++inner) {
    const Instruction& instruction = instructions_[inner];
    if (instruction.op == Op::Label && !labels_[target_of(instruction)].cases.empty()) {
      return position + 1;
    }
  }
  return stop;
}

size_t FunctionWriter::write_switch(size_t position, size_t end) {
  const std::span<const Operand> operands = instructions_[position].operands;
  const size_t stop = switch_end(position, end);
  prepare(instructions_[position]);
  statement(fmt::format("switch ({}) {{", as_signed(operands[0]).text));
  breakables_.push_back({.break_position = landing(stop), .is_loop = false});
  const auto add_case = [&](const std::string& text, Operand target) {
    LabelFacts& label = labels_[to_index(target.label_id())];
    if (label.position > position && label.position < stop) {
      label.cases.push_back(text);
    } else if (text != "default:" || landing(label.position) != landing(stop)) {
      statement(text + " " + jump(to_index(target.label_id())));
    }
  };
  for (size_t index = 2; index < operands.size(); index += 2) {
    add_case(fmt::format("case {}:", as_signed(operands[index], true).text), operands[index + 1]);
  }
  if (!operands[1].is_none()) {
    add_case("default:", operands[1]);
  } else if (stop > position + 1) {
    lines_.push_back({depth_ + 1, "default:"});
  }
  write_nested(position + 1, stop);
  breakables_.pop_back();
  statement("}");
  return stop;
}

}  // namespace kit::arch::csource
