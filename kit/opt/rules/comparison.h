// Reasoning about comparisons: what one says, and what it implies about another.
#pragma once

#include <cstdint>
#include <optional>

#include "kit/opt/editor.h"

namespace kit::opt {

/// What a `Cmp`, `Select` or `Branch` tests.
struct Comparison {
  ir::Condition condition = ir::Condition::Eq;
  NodeId left = NodeId::None;
  NodeId right = NodeId::None;

  Comparison negated() const { return {ir::negated(condition), left, right}; }
  Comparison negated_if(bool negate) const { return negate ? negated() : *this; }
  Comparison swapped() const { return {ir::swapped(condition), right, left}; }
  bool is_equality() const { return condition <= ir::Condition::Ne; }
  bool operator==(const Comparison&) const = default;
};

inline Comparison comparison_of(Editor& editor, NodeId id) {
  return {editor[id].condition(), editor.operand(id, 0), editor.operand(id, 1)};
}
void set_comparison(Editor& editor, NodeId id, Comparison comparison);
/// What holds along an edge, if `from` ends in a `Branch`.
std::optional<Comparison> comparison_on_edge(Editor& editor, BlockId from, BlockId to);

/// The ways in which two values can relate, as a set of bits.
using Outcomes = uint8_t;
namespace outcome {
inline constexpr Outcomes equal = 1;
/// Of integers: the signed order, then the unsigned one.
inline constexpr Outcomes less_below = 2;
inline constexpr Outcomes less_above = 4;
inline constexpr Outcomes greater_below = 8;
inline constexpr Outcomes greater_above = 16;
inline constexpr Outcomes unordered = 32;
inline constexpr Outcomes less = less_below | less_above;
inline constexpr Outcomes greater = greater_below | greater_above;
}  // namespace outcome

/// The outcomes for which a condition holds.
Outcomes outcomes_of(ir::Condition condition);

/// The integers from `start` to `start + extent`, wrapping around at `width` bits.
struct Arc {
  uint64_t start = 0;
  uint64_t extent = 0;
  unsigned width = 0;

  bool contains(Arc inner) const;
};

/// The values `x` for which `x condition constant` holds, unless there are none.
std::optional<Arc> values_where(ir::Condition condition, int64_t constant, unsigned width);
/// The answer to `x condition constant`, if it is the same for every `x` in `values`.
std::optional<bool> decide(Arc values, ir::Condition condition, int64_t constant);
/// The answer to `question`, if it follows from `fact` alone.
std::optional<bool> decide(Editor& editor, Comparison fact, Comparison question);

}  // namespace kit::opt
