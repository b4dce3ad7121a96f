#include "lab/fuzz/faults/confusions.h"

#include <initializer_list>
#include <utility>

namespace lab::fuzz {

using kit::ir::AtomicOp;
using kit::ir::Condition;

namespace {

/// The other half of the first pair that has `item`.
template <typename Item>
Item twin_of(Item item, std::initializer_list<std::pair<Item, Item>> pairs) {
  for (const auto& [first, second] : pairs) {
    if (item == first || item == second) {
      return item == first ? second : first;
    }
  }
  return item;
}

}  // namespace

kit::ir::Op with_other_sign(kit::ir::Op op) {
  using enum kit::ir::Op;
  return twin_of(op, {{Smulh, Umulh}, {Sdiv, Udiv}, {Srem, Urem}, {ShrS, ShrU}, {Sext, Zext}});
}

kit::ir::Op look_alike(kit::ir::Op op) {
  using enum kit::ir::Op;
  return twin_of(op, {{Iadd, Isub},
                      {Imul, Iadd},
                      {Or, Xor},
                      {And, Or},
                      {Rotl, Rotr},
                      {Neg, Not},
                      {Clz, Ctz},
                      {Fadd, Fsub},
                      {Fmul, Fdiv},
                      {Fneg, Fabs}});
}

AtomicOp look_alike(AtomicOp op) {
  using enum AtomicOp;
  return twin_of(op, {{Add, Sub}, {Exchange, Add}, {Or, Xor}, {And, Nand}});
}

Condition with_other_sign(Condition condition) {
  using enum Condition;
  return twin_of(condition, {{LtS, LtU}, {LeS, LeU}, {GtS, GtU}, {GeS, GeU}});
}

Condition with_other_strictness(Condition condition) {
  using enum Condition;
  return twin_of(condition, {{LtS, LeS},
                             {GtS, GeS},
                             {LtU, LeU},
                             {GtU, GeU},
                             {OrderedLt, OrderedLe},
                             {OrderedGt, OrderedGe},
                             {UnorderedLt, UnorderedLe},
                             {UnorderedGt, UnorderedGe}});
}

Condition with_other_nan_answer(Condition condition) {
  using enum Condition;
  return twin_of(condition, {{OrderedLt, UnorderedLt},
                             {OrderedLe, UnorderedLe},
                             {OrderedGt, UnorderedGt},
                             {OrderedGe, UnorderedGe}});
}

}  // namespace lab::fuzz
