// The ops whose use of the stack follows from their row of the op table, and assembly.
#include <array>
#include <string_view>

#include "kit/api/cg/session.h"
#include "kit/ir/slots.h"

using namespace kit;
using namespace kit::api;
using ir::Condition;
using ir::Op;
using ir::Operand;

namespace {

// Indexed by the public enums.
constexpr Op binary_ops[] = {Op::Iadd,         Op::Isub,         Op::Imul,         Op::Smulh,
                             Op::Umulh,        Op::Sdiv,         Op::Udiv,         Op::Srem,
                             Op::Urem,         Op::And,          Op::Or,           Op::Xor,
                             Op::Shl,          Op::ShrS,         Op::ShrU,         Op::Rotl,
                             Op::Rotr,         Op::Fadd,         Op::Fsub,         Op::Fmul,
                             Op::Fdiv,         Op::SaddOverflow, Op::UaddOverflow, Op::SsubOverflow,
                             Op::UsubOverflow, Op::SmulOverflow, Op::UmulOverflow};
constexpr Op unary_ops[] = {Op::Neg,   Op::Not,  Op::Popcount, Op::Clz,  Op::Ctz,
                            Op::Bswap, Op::Fneg, Op::Fabs,     Op::Fsqrt};
constexpr Op conversions[] = {Op::Sext,  Op::Zext,  Op::Trunc, Op::ItofS,  Op::ItofU,
                              Op::FtoiS, Op::FtoiU, Op::Fext,  Op::Ftrunc, Op::Bitcast};
constexpr Op intrinsics[] = {Op::Memcpy,       Op::Memmove, Op::Memset, Op::StackSave,
                             Op::StackRestore, Op::VaStart, Op::VaEnd,  Op::VaCopy,
                             Op::Setjmp,       Op::Longjmp, Op::Trap,   Op::Unreachable,
                             Op::Expect,       Op::Prefetch};
constexpr Condition conditions[] = {
    Condition::Eq,          Condition::Ne,          Condition::LtS,         Condition::LeS,
    Condition::GtS,         Condition::GeS,         Condition::LtU,         Condition::LeU,
    Condition::GtU,         Condition::GeU,         Condition::OrderedEq,   Condition::OrderedNe,
    Condition::OrderedLt,   Condition::OrderedLe,   Condition::OrderedGt,   Condition::OrderedGe,
    Condition::UnorderedEq, Condition::UnorderedNe, Condition::UnorderedLt, Condition::UnorderedLe,
    Condition::UnorderedGt, Condition::UnorderedGe};
constexpr ir::MemoryOrder orders[] = {ir::MemoryOrder::Relaxed,        ir::MemoryOrder::Consume,
                                      ir::MemoryOrder::Acquire,        ir::MemoryOrder::Release,
                                      ir::MemoryOrder::AcquireRelease, ir::MemoryOrder::Sequential};

struct AtomicRow {
  Op op;
  ir::AtomicOp update = ir::AtomicOp::Exchange;
};
constexpr AtomicRow atomics[] = {{Op::AtomicLoad},
                                 {Op::AtomicStore},
                                 {Op::AtomicCas},
                                 {Op::Fence},
                                 {Op::AtomicRmw, ir::AtomicOp::Exchange},
                                 {Op::AtomicRmw, ir::AtomicOp::Add},
                                 {Op::AtomicRmw, ir::AtomicOp::Sub},
                                 {Op::AtomicRmw, ir::AtomicOp::And},
                                 {Op::AtomicRmw, ir::AtomicOp::Or},
                                 {Op::AtomicRmw, ir::AtomicOp::Xor},
                                 {Op::AtomicRmw, ir::AtomicOp::Nand}};

static_assert(std::size(binary_ops) == KIT_CG_UMUL_OVERFLOW + 1);
static_assert(std::size(unary_ops) == KIT_CG_FSQRT + 1);
static_assert(std::size(conversions) == KIT_CG_BITCAST + 1);
static_assert(std::size(intrinsics) == KIT_CG_PREFETCH + 1);
static_assert(std::size(conditions) == KIT_CG_UGE + 1);
static_assert(std::size(atomics) == KIT_CG_ATOMIC_NAND + 1);

/// Pops an entry for each source of the op, and pushes its results. With no `main_type`, that is
/// the type of the first lvalue or source that has it.
void apply(KitCg& cg, ir::Instruction instruction, KitCgTypeId main_type = 0) {
  const ir::OpInfo& row = info(instruction.op);
  const std::span<const ir::Slot> slots = row.format.slots();
  std::array<Operand, ir::Format{}.slot_array.size()> operands;
  for (size_t index = slots.size(); index-- > row.format.result_count;) {
    const bool is_address = slots[index].role == ir::Role::Address;
    const StackEntry source = is_address ? cg.pop_lvalue() : cg.pop_value();
    operands[index] = is_address ? cg.address_of(source) : source.operand;
    if (is_address || slots[index].type == ir::SlotType::Main) {
      main_type = source.type;
    }
    if (is_address) {
      require(!source.flags.has(ir::Flag::Unaligned), "an atomic access must be aligned");
      instruction.flags |= source.flags;
    }
    if (is_address && index + 1 < slots.size()) {
      cg.require_type(operands[index + 1], cg.types.of_value(main_type), "the value");
    }
  }
  for (size_t index = 0; index < row.format.result_count; ++index) {
    const KitCgTypeId type =
        slots[index].type == ir::SlotType::Main
            ? main_type
            : CgTypes::id_of(fixed_type(slots[index].type, cg.module.size_type()));
    cg.push_value(cg.builder.temporary(cg.types.of_value(type)), type);
    operands[index] = cg.stack.back().operand.kept();
  }
  instruction.flags |= cg.modes & row.allowed_flags;
  cg.builder.emit(instruction, std::span(operands).first(slots.size()));
}

bool is_output(std::string_view constraint) {
  return constraint.starts_with('=') || constraint.starts_with('+');
}

bool is_memory(std::string_view constraint) {
  return constraint.find_first_not_of("=+&moQA") == std::string_view::npos;
}

std::string_view text_of(const char* text) {
  require(text != nullptr, "a string is NULL");
  return text;
}

void emit_assembly(KitCg& cg, const ir::AssemblyBlock& block) {
  const size_t count = block.operands.size();
  cg.require_entries(count);
  std::vector<Operand> operands(count);
  // The outputs in registers, and where each goes.
  std::vector<std::pair<StackEntry, Operand>> results;
  for (size_t index = count; index-- > 0;) {
    const std::string_view constraint = block.operands[index].constraint;
    if (is_memory(constraint)) {
      operands[index] = cg.address_of(cg.pop_lvalue());
    } else if (is_output(constraint)) {
      const StackEntry place = cg.pop_lvalue();
      StackEntry kept = place;
      kept.operand = place.operand.kept();
      results.emplace_back(place, constraint.starts_with('+')
                                      ? cg.load(kept)
                                      : cg.builder.temporary(cg.types.of_value(place.type)));
      operands[index] = results.back().second.kept();
    } else {
      operands[index] = cg.pop_value().operand;
    }
  }
  cg.builder.emit({.op = Op::Asm,
                   .flags = ir::Flag::Volatile,
                   .reference = to_index(cg.module.add_assembly(block))},
                  operands);
  for (const auto& [place, value] : results) {
    cg.store(place, value);
  }
}

}  // namespace

KitStatus kit_cg_binop(KitCg* cg, KitCgBinOp op) {
  return emit(__func__, cg, [&] { apply(*cg, {.op = row_of(binary_ops, op)}); });
}

KitStatus kit_cg_unop(KitCg* cg, KitCgUnOp op) {
  return emit(__func__, cg, [&] { apply(*cg, {.op = row_of(unary_ops, op)}); });
}

KitStatus kit_cg_cmp(KitCg* cg, KitCgCmpOp op) {
  return emit(__func__, cg,
              [&] { apply(*cg, {.op = Op::Cmp, .variant = as_variant(row_of(conditions, op))}); });
}

KitStatus kit_cg_convert(KitCg* cg, KitCgConvKind kind, KitCgTypeId type) {
  return emit(__func__, cg, [&] { apply(*cg, {.op = row_of(conversions, kind)}, type); });
}

KitStatus kit_cg_select(KitCg* cg) {
  return emit(__func__, cg, [&] { apply(*cg, {.op = Op::Select}); });
}

KitStatus kit_cg_intrinsic(KitCg* cg, KitCgIntrinsic intrinsic) {
  return emit(__func__, cg, [&] { apply(*cg, {.op = row_of(intrinsics, intrinsic)}); });
}

KitStatus kit_cg_alloca(KitCg* cg, uint32_t alignment) {
  return emit(__func__, cg, [&] { apply(*cg, {.op = Op::Alloca, .alignment = alignment}); });
}

KitStatus kit_cg_va_arg(KitCg* cg, KitCgTypeId type) {
  return emit(__func__, cg, [&] { apply(*cg, {.op = Op::VaArg}, type); });
}

bool kit_cg_atomic_is_legal(KitCgAtomicOp op, KitCgMemOrder order, KitCgMemOrder failure) {
  const auto releases = [](KitCgMemOrder any) {
    return any == KIT_CG_RELEASE || any == KIT_CG_ACQ_REL;
  };
  if (op >= std::size(atomics) || order >= std::size(orders)) {
    return false;
  }
  switch (op) {
    case KIT_CG_ATOMIC_LOAD:
      return !releases(order);
    case KIT_CG_ATOMIC_STORE:
      return order == KIT_CG_RELAXED || order == KIT_CG_RELEASE || order == KIT_CG_SEQ_CST;
    case KIT_CG_ATOMIC_CAS:
      return !releases(failure) && failure <= order;
    default:
      return true;
  }
}

KitStatus kit_cg_atomic(KitCg* cg, KitCgAtomicOp op, KitCgMemOrder order, KitCgMemOrder failure) {
  return emit(__func__, cg, [&] {
    const AtomicRow& row = row_of(atomics, op);
    apply(*cg,
          {.op = row.op,
           .variant = as_variant(row.update),
           .order = row_of(orders, order),
           .failure_order = row_of(orders, row.op == Op::AtomicCas ? failure : KIT_CG_RELAXED)});
  });
}

KitStatus kit_cg_asm(KitCg* cg, const char* text, const char* const* constraints, size_t count,
                     const char* const* clobbers, size_t clobber_count) {
  return attempt(__func__, cg, [&] {
    if (cg->function_type == 0) {
      require(count == 0 && clobber_count == 0, "outside a function there is only text");
      return cg->recorder.file_scope_assembly(text_of(text));
    }
    std::vector<ir::AssemblyOperand> operands;
    for (const char* constraint : array_of(constraints, count)) {
      operands.push_back({text_of(constraint)});
    }
    std::vector<std::string_view> clobbered;
    for (const char* clobber : array_of(clobbers, clobber_count)) {
      clobbered.push_back(text_of(clobber));
    }
    emit_assembly(*cg, {text_of(text), operands, clobbered});
  });
}
