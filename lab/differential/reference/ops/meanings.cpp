#include "lab/differential/reference/ops/meanings.h"

#include <algorithm>
#include <array>

#include "lab/differential/reference/stop.h"

namespace lab::reference {

namespace {

void unknown_op(Machine& /*machine*/, const Step& step) {
  stop_unsupported(std::string("the op ").append(ir::info(step.op).spelling));
}

void other_address_space(Machine& /*machine*/, const Step& /*step*/) {
  stop_unsupported("an access to another address space");
}

std::array<Meaning, ir::op_count> collect_meanings() {
  std::array<Meaning, ir::op_count> meanings{};
  meanings.fill(unknown_op);
  for (const std::span<const Rule> family :
       {integer_rules(), bit_rules(), float_rules(), memory_rules(), control_rules()}) {
    for (const Rule& rule : family) {
      meanings[kit::to_index(rule.op)] = rule.meaning;
    }
  }
  return meanings;
}

}  // namespace

Meaning meaning_of(const ir::Instruction& instruction) {
  static const std::array<Meaning, ir::op_count> meanings = collect_meanings();
  if (instruction.op == ir::Op::Check) {
    return meaning_of_check(instruction.check_kind());
  }
  return instruction.address_space == 0 ? meanings[kit::to_index(instruction.op)]
                                        : other_address_space;
}

bool has_target_edges(const Step& step, ir::Flag flag) {
  constexpr ir::TypeSet native{ir::Type::I32, ir::Type::I64, ir::Type::F32, ir::Type::F64};
  return step.flags.has(flag) &&
         std::all_of(step.operands.begin(), step.operands.end(),
                     [&](ir::Operand operand) { return native.has(operand.type()); });
}

}  // namespace lab::reference
