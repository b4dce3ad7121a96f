// What each op means, in one table for each family.
#pragma once

#include <span>

#include "lab/differential/reference/routine.h"

namespace lab::reference {

struct Rule {
  ir::Op op;
  Meaning meaning;
};

std::span<const Rule> integer_rules();
std::span<const Rule> bit_rules();
std::span<const Rule> float_rules();
std::span<const Rule> memory_rules();
std::span<const Rule> control_rules();
Meaning meaning_of_check(ir::CheckKind kind);

Meaning meaning_of(const ir::Instruction& instruction);

/// Whether the step's condition holds of its operands `first` and `first + 1`.
bool condition_holds(Machine& machine, const Step& step, size_t first);
bool float_condition_holds(ir::Condition condition, ir::Type type, UInt128 a, UInt128 b);

/// Whether the flag asks for the target's edge cases, and every type is one that has them.
bool has_target_edges(const Step& step, ir::Flag flag);

}  // namespace lab::reference
