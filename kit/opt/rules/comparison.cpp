#include "kit/opt/rules/comparison.h"

namespace kit::opt {

using ir::Condition;

void set_comparison(Editor& editor, NodeId id, Comparison comparison) {
  editor[id].variant = as_variant(comparison.condition);
  editor[id].operand_type = editor[comparison.left].type;
  editor.set_operand(id, 0, comparison.left);
  editor.set_operand(id, 1, comparison.right);
}

std::optional<Comparison> comparison_on_edge(Editor& editor, BlockId from, BlockId to) {
  const NodeId branch = editor.terminator(from);
  if (editor[branch].op != Op::Branch) {
    return std::nullopt;
  }
  return comparison_of(editor, branch).negated_if(editor[from].successors[0] != to);
}

Outcomes outcomes_of(Condition condition) {
  using namespace outcome;
  // One entry for each condition and the negation that follows it.
  static constexpr Outcomes holds[] = {equal,
                                       less,
                                       greater,
                                       less_below | greater_below,
                                       less_above | greater_above,
                                       equal,
                                       less | greater,
                                       less,
                                       less | equal,
                                       greater,
                                       greater | equal};
  const Outcomes all = equal | less | greater | (is_float_condition(condition) ? unordered : 0);
  const Outcomes first = holds[to_index(condition) / 2];
  return to_index(condition) % 2 == 0 ? first : all ^ first;
}

bool Arc::contains(Arc inner) const {
  const uint64_t distance = (inner.start - start) & low_bits_mask(width);
  return extent == low_bits_mask(width) ||
         (distance <= extent && inner.extent <= extent - distance);
}

std::optional<Arc> values_where(Condition condition, int64_t constant, unsigned width) {
  const uint64_t mask = low_bits_mask(width);
  const uint64_t lowest = is_signed_condition(condition) ? uint64_t{1} << (width - 1) : 0;
  const uint64_t bound = static_cast<uint64_t>(constant) & mask;
  const uint64_t rank = (bound - lowest) & mask;
  switch (condition) {
    case Condition::Eq:
      return Arc{bound, 0, width};
    case Condition::Ne:
      return Arc{(bound + 1) & mask, mask - 1, width};
    case Condition::LeS:
    case Condition::LeU:
      return Arc{lowest, rank, width};
    case Condition::GeS:
    case Condition::GeU:
      return Arc{bound, mask - rank, width};
    case Condition::LtS:
    case Condition::LtU:
      return rank == 0 ? std::nullopt : std::optional(Arc{lowest, rank - 1, width});
    default:
      return rank == mask ? std::nullopt
                          : std::optional(Arc{(bound + 1) & mask, mask - rank - 1, width});
  }
}

std::optional<bool> decide(Arc values, Condition condition, int64_t constant) {
  for (const bool answer : {true, false}) {
    const std::optional<Arc> agreeing =
        values_where(answer ? condition : negated(condition), constant, values.width);
    if (agreeing && agreeing->contains(values)) {
      return answer;
    }
  }
  return std::nullopt;
}

std::optional<bool> decide(Editor& editor, Comparison fact, Comparison question) {
  if (fact.left != question.left) {
    fact = fact.swapped();
  }
  if (fact.left != question.left) {
    return std::nullopt;
  }
  if (fact.right == question.right) {
    const Outcomes possible = outcomes_of(fact.condition);
    const Outcomes agreeing = possible & outcomes_of(question.condition);
    return agreeing == possible || agreeing == 0 ? std::optional(agreeing != 0) : std::nullopt;
  }
  const std::optional<int64_t> known_bound = editor.constant_value(fact.right);
  const std::optional<int64_t> asked_bound = editor.constant_value(question.right);
  if (!known_bound || !asked_bound || is_float_condition(fact.condition)) {
    return std::nullopt;
  }
  const std::optional<Arc> values =
      values_where(fact.condition, *known_bound, bit_width(editor[fact.left].type));
  return values ? decide(*values, question.condition, *asked_bound) : std::nullopt;
}

}  // namespace kit::opt
