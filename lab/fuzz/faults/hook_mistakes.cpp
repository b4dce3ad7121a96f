#include "lab/fuzz/faults/hook_mistakes.h"

#include <utility>

#include "lab/fuzz/faults/confusions.h"

namespace lab::fuzz::mistakes {

namespace {

namespace ir = kit::ir;
using kit::codegen::Source;

void drop(HookCall& call) {
  call.is_dropped = true;
}

void clobber_source(HookCall& call) {
  if (call.left.reg != call.result.reg) {
    call.clobbered = call.left;
  }
}

void swap_operands(HookCall& call) {
  std::swap(call.left, call.right);
}

void swap_arms(HookCall& call) {
  std::swap(call.if_true, call.if_false);
}

void confuse_op(HookCall& call) {
  call.op = look_alike(call.op);
  call.atomic_op = look_alike(call.atomic_op);
}

void confuse_sign(HookCall& call) {
  call.op = with_other_sign(call.op);
  call.condition = with_other_sign(call.condition);
  call.is_signed = !call.is_signed;
}

void lose_extension(HookCall& call) {
  call.op = ir::Op::Bitcast;
  call.right.type = call.result.type;
}

void negate_predicate(HookCall& call) {
  call.condition = negated(call.condition);
}

void mirror_predicate(HookCall& call) {
  call.condition = swapped(call.condition);
}

void confuse_strictness(HookCall& call) {
  call.condition = with_other_strictness(call.condition);
}

void confuse_nan_answer(HookCall& call) {
  call.condition = with_other_nan_answer(call.condition);
}

void lose_mask(HookCall& call) {
  call.tests_bits = false;
}

/// Keeps an immediate sign-extended, as every hook expects.
void resize(Source& source, unsigned bits) {
  source.type = ir::integer_type_of_size(bits / 8);
  if (source.is_immediate()) {
    source.immediate = kit::sign_extend(source.immediate, bits);
  }
}

void narrow_sources(HookCall& call) {
  if (call.result.type == call.right.type) {
    resize(call.result, bit_width(call.result.type) / 2);
  }
  resize(call.left, bit_width(call.right.type) / 2);
  resize(call.right, bit_width(call.right.type) / 2);
}

void widen_source(HookCall& call) {
  resize(call.right, bit_width(call.right.type) * 2);
}

void narrow_the_result(HookCall& call) {
  call.result.type = ir::Type::I32;
}

void shorten_immediate(HookCall& call) {
  call.right.immediate = kit::sign_extend(call.right.immediate, 8);
}

void shorten_displacement(HookCall& call) {
  call.address.displacement = kit::sign_extend(call.address.displacement, 8);
}

void lose_scale(HookCall& call) {
  call.address.scale_log2 = 0;
}

void decrease_amount(HookCall& call) {
  --call.amount;
}

void increase_amount(HookCall& call) {
  ++call.amount;
}

void clear_amount(HookCall& call) {
  call.amount = 0;
}

}  // namespace

constinit const Mistake dropped{"dropped", drop};
constinit const Mistake clobbered{"clobbered", drop};
constinit const Mistake clobbered_source{"clobbered-source", clobber_source};
constinit const Mistake swapped_operands{"swapped-operands", swap_operands};
constinit const Mistake swapped_arms{"swapped-arms", swap_arms};
constinit const Mistake wrong_op{"wrong-op", confuse_op};
constinit const Mistake wrong_sign{"wrong-sign", confuse_sign};
constinit const Mistake lost_extension{"lost-extension", lose_extension};
constinit const Mistake negated_predicate{"negated-predicate", negate_predicate};
constinit const Mistake mirrored_predicate{"mirrored-predicate", mirror_predicate};
constinit const Mistake wrong_strictness{"wrong-strictness", confuse_strictness};
constinit const Mistake wrong_for_nan{"wrong-for-nan", confuse_nan_answer};
constinit const Mistake lost_mask{"lost-mask", lose_mask};
constinit const Mistake too_narrow{"too-narrow", narrow_sources};
constinit const Mistake too_wide{"too-wide", widen_source};
constinit const Mistake narrow_result{"narrow-result", narrow_the_result};
constinit const Mistake short_immediate{"short-immediate", shorten_immediate};
constinit const Mistake short_displacement{"short-displacement", shorten_displacement};
constinit const Mistake lost_scale{"lost-scale", lose_scale};
constinit const Mistake one_byte_short{"one-byte-short", decrease_amount};
constinit const Mistake one_byte_long{"one-byte-long", increase_amount};
constinit const Mistake lost_addend{"lost-addend", clear_amount};
constinit const Mistake lost_alignment{"lost-alignment", clear_amount};
constinit const Mistake lost_float_count{"lost-float-count", clear_amount};

}  // namespace lab::fuzz::mistakes
