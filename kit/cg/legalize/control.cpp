// Comparisons, selects, scopes, switches and calls.
#include <algorithm>

#include "kit/cg/legalize/legalizer.h"

namespace kit::cg {

using ir::Condition;
using ir::Op;
using ir::Operand;
using ir::Type;

namespace {

constexpr size_t fewest_table_cases = 5;
constexpr size_t most_linear_tests = 3;
/// A table may have this many entries for each case, and a few more.
constexpr uint64_t table_entries_per_case = 6;
constexpr uint64_t table_slack = 8;

uint64_t distance(int64_t from, int64_t to) {
  return static_cast<uint64_t>(to) - static_cast<uint64_t>(from);
}

/// Cuts sorted cases into runs that are dense enough for a table, and single cases.
template <typename Case>
std::vector<std::span<const Case>> cluster(std::span<const Case> cases) {
  std::vector<std::span<const Case>> clusters;
  while (!cases.empty()) {
    size_t count = 1;
    while (count < cases.size() && distance(cases[0].value, cases[count].value) <
                                       count * table_entries_per_case + table_slack) {
      ++count;
    }
    count = count < fewest_table_cases ? 1 : count;
    clusters.push_back(cases.first(count));
    cases = cases.subspan(count);
  }
  return clusters;
}

}  // namespace

void Legalizer::expand_comparison(const Instruction& instruction) {
  const std::span<const Operand> operands = instruction.operands;
  const size_t first = instruction.op == Op::Cmp ? 1 : 0;
  Comparison comparison{instruction.condition(), operands[first], operands[first + 1]};
  const Type type = comparison.left.type();
  if (ir::is_float(type)) {
    comparison = reduce_float_comparison(comparison);
  } else if (type == Type::I128) {
    comparison = reduce_wide_comparison(comparison);
  } else {
    const bool is_signed = is_signed_condition(comparison.condition);
    comparison.left = builder_.resize(Type::I32, comparison.left, is_signed);
    comparison.right = builder_.resize(Type::I32, comparison.right, is_signed);
  }
  const auto [condition, left, right] = comparison;
  if (instruction.op == Op::Cmp) {
    builder_.emit({.op = Op::Cmp, .variant = as_variant(condition)}, {operands[0], left, right});
  } else {
    builder_.branch(condition, left, right, operands[2].label_id());
  }
}

void Legalizer::expand_select(const Instruction& instruction) {
  const std::span<const Operand> operands = instruction.operands;
  const ir::LabelId otherwise = builder_.new_label();
  const ir::LabelId done = builder_.new_label();
  branch_on(Condition::Eq, operands[1], 0, otherwise);
  builder_.assign(operands[0], operands[2]);
  builder_.jump(done);
  builder_.place(otherwise);
  builder_.assign(operands[0], operands[3]);
  builder_.place(done);
}

void Legalizer::expand_scope(const Instruction& instruction) {
  const ir::ScopeId scope = instruction.operands[0].scope_id();
  switch (instruction.op) {
    case Op::ScopeBegin:
      scopes_.resize(std::max(scopes_.limit(), to_index(scope) + 1));
      scopes_[scope].end = builder_.new_label();
      if (instruction.scope_kind() == ir::ScopeKind::Loop) {
        scopes_[scope].start = builder_.new_label();
        builder_.place(scopes_[scope].start);
      }
      break;
    case Op::ScopeEnd:
      builder_.place(scopes_[scope].end);
      break;
    default:
      builder_.jump(instruction.op == Op::BreakTo ? scopes_[scope].end : scopes_[scope].start);
  }
}

void Legalizer::expand_switch(const Instruction& instruction) {
  const std::span<const Operand> operands = instruction.operands;
  std::vector<Case> cases;
  for (size_t index = 2; index < operands.size(); index += 2) {
    cases.push_back({operands[index].value(), operands[index + 1].label_id()});
  }
  std::ranges::sort(cases, {}, &Case::value);
  const bool falls_through = operands[1].is_none();
  const ir::LabelId otherwise = falls_through ? builder_.new_label() : operands[1].label_id();
  const Operand selector =
      builder_.resize(std::max(operands[0].type(), Type::I32), operands[0], true);
  search_clusters(hold(selector), cluster<Case>(cases), otherwise);
  if (falls_through) {
    builder_.place(otherwise);
  }
}

void Legalizer::search_clusters(Operand selector, std::span<const std::span<const Case>> clusters,
                                ir::LabelId otherwise) {
  const auto is_table = [](std::span<const Case> cases) { return cases.size() > 1; };
  if (clusters.size() > most_linear_tests || std::ranges::count_if(clusters, is_table) > 1) {
    const size_t middle = clusters.size() / 2;
    const ir::LabelId upper = builder_.new_label();
    branch_on(Condition::GeS, selector, clusters[middle][0].value, upper);
    search_clusters(selector, clusters.first(middle), otherwise);
    builder_.place(upper);
    search_clusters(selector, clusters.subspan(middle), otherwise);
    return;
  }
  for (const std::span<const Case> cases : clusters) {
    if (!is_table(cases)) {
      branch_on(Condition::Eq, selector, cases[0].value, cases[0].label);
    }
  }
  if (const auto table = std::ranges::find_if(clusters, is_table); table != clusters.end()) {
    jump_through_table(selector, *table, otherwise);
  } else {
    builder_.jump(otherwise);
  }
}

void Legalizer::jump_through_table(Operand selector, std::span<const Case> cases,
                                   ir::LabelId otherwise) {
  // A few unused entries at the start cost less than a subtraction.
  const int64_t base = distance(0, cases[0].value) < table_slack ? 0 : cases[0].value;
  const Operand offset = base == 0 ? selector : with_constant(Op::Isub, selector, base);
  Operand index = builder_.resize(Type::I64, offset, false);
  if (index.is_immediate()) {
    index = builder_.unary(Op::Copy, index);
  }
  std::vector<Operand> operands{index, Operand::label(otherwise)};
  int64_t entry = 0;
  for (const Case& row : cases) {
    for (const auto last = static_cast<int64_t>(distance(base, row.value)); entry <= last;
         ++entry) {
      operands.push_back(Operand::immediate(Type::I64, entry));
      operands.push_back(Operand::label(entry == last ? row.label : otherwise));
    }
  }
  forward({.op = Op::Switch}, operands);
}

void Legalizer::materialize_wide_immediates(const Instruction& instruction) {
  std::vector<Operand> operands(instruction.operands.begin(), instruction.operands.end());
  for (Operand& operand : operands) {
    if (operand.is_immediate() && operand.type() == Type::I128) {
      operand = builder_.produce({.op = Op::LoadImm}, Type::I128, {operand});
    }
  }
  builder_.emit(instruction, operands);
}

void Legalizer::expand_tail_call(const Instruction& instruction) {
  builder_.return_value(builder_.call(instruction.signature(), instruction.operands[1],
                                      instruction.operands.subspan(2),
                                      instruction.flags.without(ir::Flag::Tail)));
}

void Legalizer::expand_nonlocal(const Instruction& instruction) {
  const std::span<const Operand> operands = instruction.operands;
  const bool is_microsoft = target_.microsoft_calls == abi::MicrosoftCalls::Always;
  if (instruction.op == Op::Setjmp) {
    // Microsoft's also takes the frame to unwind to, where null asks for a plain jump.
    const Operand no_frame = Operand::immediate(Type::Ptr, 0);
    builder_.assign(
        operands[0],
        is_microsoft
            ? call_routine("_setjmp", Type::I32, {operands[1], no_frame}, ir::Flag::ReturnsTwice)
            : call_routine("_setjmp", Type::I32, {operands[1]}, ir::Flag::ReturnsTwice));
    return;
  }
  if (instruction.op == Op::Longjmp) {
    call_routine(is_microsoft ? "longjmp" : "_longjmp", Type::Void, {operands[0], operands[1]});
  }
  builder_.emit({.op = Op::Trap}, {});
}

}  // namespace kit::cg
