// The op or condition that a careless compiler takes for another.
// Each function gives back what it has no twin for.
#pragma once

#include "kit/ir/op.h"

namespace lab::fuzz {

kit::ir::Op with_other_sign(kit::ir::Op op);
/// An op with the same operands and the same needs for registers.
kit::ir::Op look_alike(kit::ir::Op op);
kit::ir::AtomicOp look_alike(kit::ir::AtomicOp op);

kit::ir::Condition with_other_sign(kit::ir::Condition condition);
/// Differs only for equal operands.
kit::ir::Condition with_other_strictness(kit::ir::Condition condition);
/// Differs only for a NaN.
kit::ir::Condition with_other_nan_answer(kit::ir::Condition condition);

}  // namespace lab::fuzz
