// The mistakes that a code generator can make in one hook.
#pragma once

#include "lab/fuzz/faults/hook_call.h"

namespace lab::fuzz::mistakes {

extern const Mistake dropped;
/// The callee-saved register is used, but neither saved nor restored.
extern const Mistake clobbered;
/// The left source is overwritten, as by a two-address instruction that lacks its copy.
extern const Mistake clobbered_source;

extern const Mistake swapped_operands;
extern const Mistake swapped_arms;
extern const Mistake wrong_op;
extern const Mistake wrong_sign;
/// The result is the source's whole register.
extern const Mistake lost_extension;

extern const Mistake negated_predicate;
extern const Mistake mirrored_predicate;
extern const Mistake wrong_strictness;
extern const Mistake wrong_for_nan;
/// A bit test becomes a comparison.
extern const Mistake lost_mask;

/// The sources are taken at half, or twice, their width.
extern const Mistake too_narrow;
extern const Mistake too_wide;
extern const Mistake narrow_result;
/// These two keep only the low byte.
extern const Mistake short_immediate;
extern const Mistake short_displacement;
extern const Mistake lost_scale;

extern const Mistake one_byte_short;
extern const Mistake one_byte_long;
extern const Mistake lost_addend;
extern const Mistake lost_alignment;
/// A variadic callee is told that no float register holds an argument.
extern const Mistake lost_float_count;

}  // namespace lab::fuzz::mistakes
