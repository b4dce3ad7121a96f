// Random comparisons. Unrelated operands give nearly the same answers under a wrong condition, so
// many pairs are equal, or differ only where sign or width matters.
#include "lab/fuzz/tape/function_writer.h"

namespace lab::fuzz {

namespace {

using ir::Condition;
using ir::Operand;

Condition condition_between(Choices& choices, Condition first, Condition last) {
  return static_cast<Condition>(choices.between(kit::to_index(first), kit::to_index(last)));
}

}  // namespace

Condition FunctionWriter::condition_for(Type type) {
  if (ir::is_float(type)) {
    return condition_between(choices_, Condition::OrderedEq, Condition::UnorderedLt);
  }
  if (type == Type::I1 || choices_.one_in(5)) {
    return condition_between(choices_, Condition::Eq, Condition::Ne);
  }
  return condition_between(choices_, type == Type::Ptr ? Condition::LtU : Condition::LtS,
                           Condition::LeU);
}

Operand FunctionWriter::disguised(Operand value) {
  const Operand storage = Operand::storage(builder_.variable({.type = value.type()}).local_id());
  builder_.store(storage, value, {ir::Flag::Volatile});
  return builder_.load(value.type(), storage, {ir::Flag::Volatile});
}

Operand FunctionWriter::close_to(Operand number) {
  const Type type = number.type();
  const Operand same = disguised(number);
  if (choices_.one_in(3)) {
    return same;
  }
  if (ir::is_float(type)) {
    // 0 / 0 is a NaN.
    const Operand zero = builder_.constant(type, 0);
    return choices_.one_in(3)
               ? builder_.binary(Op::Fdiv, builder_.binary(Op::Fmul, same, zero.kept()), zero)
               : builder_.binary(Op::Fsub, zero, same);
  }
  const unsigned width = ir::bit_width(type);
  const Operand position = builder_.integer(type, choices_.pick({0U, width / 2, width - 1}));
  return builder_.binary(Op::Xor, same,
                         builder_.binary(Op::Shl, builder_.integer(type, 1), position));
}

FunctionWriter::Comparison FunctionWriter::comparison(int depth) {
  const Type type = choices_.one_in(8) ? Type::I1 : choices_.pick(plan_.scalar_types);
  Comparison test{condition_for(type), value(type, type == Type::I1 ? choices_.below(2) : depth)};
  const bool is_number = type != Type::I1 && type != Type::Ptr;
  if (choices_.one_in(8) && test.left.is_local()) {
    test.right = test.left;
    test.left =
        type != Type::I1 && choices_.one_in(2) ? disguised(test.left.kept()) : test.left.kept();
  } else if (is_number && choices_.one_in(8)) {
    test.right = close_to(test.left.kept());
  } else if (!ir::is_float(type) && choices_.one_in(5)) {
    test.right = builder_.integer(type, 0);
  } else {
    test.right = type != Type::Ptr && choices_.one_in(4) ? constant(type) : value(type, 0);
  }
  return test;
}

/// As a value, a select or a branch, for each of which a backend has code of its own.
void FunctionWriter::observe_comparison(const Comparison& test) {
  const uint64_t use = choices_.below(3);
  if (use == 0) {
    const ir::LabelId skip = builder_.new_label();
    branch_if(test, skip);
    mix(builder_.integer(Type::I64, 1));
    builder_.place(skip);
    return;
  }
  const Operand holds = builder_.compare(test.condition, test.left, test.right);
  const Type type = choices_.pick({Type::I32, Type::I64});
  observe(use == 1 ? holds
                   : builder_.produce({.op = Op::Select}, type, {holds, leaf(type), input(type)}));
}

/// Several conditions on one close pair.
void FunctionWriter::comparison_sweep() {
  const Type picked = choices_.pick(plan_.scalar_types);
  const Type type = picked == Type::Ptr ? Type::I64 : picked;
  const bool right_is_constant = choices_.one_in(4);
  const Operand right = right_is_constant ? constant(type) : builder_.snapshot(leaf(type));
  const Operand left = close_to(right.kept());
  for (int64_t count = choices_.between(2, 5); count > 0; --count) {
    observe_comparison({condition_for(type), left.kept(), right.kept()});
  }
  builder_.discard(left);
  builder_.discard(right);
  --statements_left_;
}

}  // namespace lab::fuzz
