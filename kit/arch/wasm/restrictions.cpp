// One thread, no non-local jumps, no assembly and no x87.
#include <algorithm>
#include <bit>

#include "kit/arch/wasm/preparation.h"
#include "kit/arch/wasm/rewriter.h"
#include "kit/cg/unsupported.h"

namespace kit::arch::wasm {

namespace {

using ir::Instruction;
using ir::Op;
using ir::Operand;
using ir::Type;

constexpr std::string_view non_local_jumps[] = {"longjmp", "_longjmp", "siglongjmp"};

bool is_non_local(const Instruction& instruction, const ir::Module& module) {
  if (instruction.op != Op::Call) {
    return instruction.op == Op::Setjmp || instruction.op == Op::Longjmp;
  }
  const Operand callee = instruction.operands[1];
  return instruction.flags.has(ir::Flag::ReturnsTwice) ||
         (!callee.is_local() &&
          std::ranges::count(non_local_jumps, module.symbol(callee.symbol_id()).name) != 0);
}

/// An f80 can be moved, as its bytes, but not computed with.
bool computes_in_f80(const Instruction& instruction) {
  const Op op = instruction.op;
  return ((is_value_op(op) && op != Op::Select) || op == Op::CmpBranch) &&
         std::ranges::count(instruction.operands, Type::F80, &Operand::type) != 0;
}

/// An empty block is only a barrier to an optimizer, unless it ties an output to an input.
bool does_nothing(const ir::AssemblyBlock& block) {
  const auto is_tied = [](const ir::AssemblyOperand& operand) {
    return operand.constraint.find_first_of("0123456789[") != std::string_view::npos;
  };
  return block.text.find_first_not_of(" \t\n") == std::string_view::npos &&
         std::ranges::none_of(block.operands, is_tied);
}

std::string_view inexpressible_feature(const Instruction& instruction, const ir::Module& module) {
  if (is_non_local(instruction, module)) {
    return "on Wasm, setjmp or longjmp";
  }
  if (computes_in_f80(instruction)) {
    return "on Wasm, f80 arithmetic";
  }
  if (instruction.op == Op::Asm &&
      !does_nothing(module.assembly_blocks()[instruction.assembly()])) {
    return "on Wasm, inline assembly";
  }
  return instruction.address_space != 0 ? "an address space other than 0" : "";
}

Operand updated(Rewriter& code, ir::AtomicOp update, Operand prior, Operand value) {
  constexpr Op ops[] = {Op::Copy, Op::Iadd, Op::Isub, Op::And, Op::Or, Op::Xor, Op::And};
  if (update == ir::AtomicOp::Exchange) {
    return value;
  }
  const Operand result = code.produce({.op = ops[to_index(update)]}, prior.type(), {prior, value});
  return update == ir::AtomicOp::Nand ? code.produce({.op = Op::Not}, prior.type(), {result})
                                      : result;
}

void update_plainly(Rewriter& code, const Instruction& instruction) {
  const std::span<const Operand> operands = instruction.operands;
  const bool is_swap = instruction.op == Op::AtomicCas;
  const Type type = operands[0].type();
  const Operand address = operands[is_swap ? 2 : 1].kept();
  const Operand value = operands.back().kept();
  const Operand prior = code.produce({.op = Op::Load}, type, {address});
  if (is_swap) {
    const Operand equal = code.produce({.op = Op::Cmp, .variant = as_variant(ir::Condition::Eq)},
                                       Type::I1, {prior, operands[3].kept()});
    code.emit({.op = Op::Store},
              {address, code.produce({.op = Op::Select}, type, {equal, value, prior})});
    if (!operands[1].is_none()) {
      code.emit({.op = Op::Copy}, {operands[1], equal});
    }
  } else {
    code.emit({.op = Op::Store}, {address, updated(code, instruction.atomic_op(), prior, value)});
  }
  code.emit({.op = Op::Copy}, {operands[0], prior});
}

/// compiler-rt widens a signalling NaN as it is, so a multiplication quiets it first.
void widen_to_quad(Rewriter& code, Operand result, Operand source) {
  const int64_t bits =
      source.type() == Type::F32 ? std::bit_cast<int32_t>(1.0F) : std::bit_cast<int64_t>(1.0);
  const Operand one =
      code.produce({.op = Op::LoadConst}, source.type(),
                   {Operand::immediate(Type::I64, bits), Operand::immediate(Type::I64, 0)});
  code.emit({.op = Op::Fext},
            {result, code.produce({.op = Op::Fmul}, source.type(), {source, one})});
}

}  // namespace

void restrict_to_wasm(ir::Function& function, const ir::Module& module, Arena& arena) {
  Rewriter code(function, arena);
  code.rewrite([&](const Instruction& instruction) {
    if (const std::string_view feature = inexpressible_feature(instruction, module);
        !feature.empty()) {
      cg::fail_unsupported_at(module, instruction.location, feature);
    }
    switch (instruction.op) {
      case Op::AtomicLoad:
      case Op::AtomicStore:
        code.emit({.op = instruction.op == Op::AtomicLoad ? Op::Load : Op::Store},
                  instruction.operands);
        break;
      case Op::AtomicRmw:
      case Op::AtomicCas:
        update_plainly(code, instruction);
        break;
      case Op::Fence:
      case Op::Asm:
        break;
      default:
        if (instruction.op == Op::Fext && instruction.operands[0].type() == Type::F128) {
          widen_to_quad(code, instruction.operands[0], instruction.operands[1]);
        } else {
          code.keep(instruction);
        }
    }
  });
}

}  // namespace kit::arch::wasm
