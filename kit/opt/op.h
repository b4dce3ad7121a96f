// The ops of the SSA form: the IR's value ops, with the same numbers, and those listed here.
//
// Values are i32, i64, f32 or f64. A pointer is an integer, and a condition is an i32 that is 0 or
// 1. An i8 or i16 travels in an i32 whose upper bits mean nothing until it is extended. Whatever
// does not fit a register stays in a stack slot. Value ops are those that kit/cg/legalize.h lets
// through, with the target's edges, and follow these rules:
//
// - `operand_type` is the type that is read: what `Cmp` compares, and what a conversion converts
//   from. `Sext` and `Zext` read i8, i16 or i32; `Trunc` is only from i64 to i32.
// - `Select` takes four integers (a, b, if_true, if_false), and compares a and b as `Cmp` does.
// - An `immediate` that is added to an address fits 31 signed bits.
#pragma once

#include <cstdint>
#include <string_view>

#include "kit/ir/op.h"

/// X(Name, spelling, traits), after a comment that gives the operands and the fields used.
#define KIT_OPT_OPS(X)                                                                            \
  /* Leaves belong to no block, are shared, and may be used anywhere. */                          \
  /* `immediate`: an integer, sign-extended, or the bits of a float, zero-extended. */            \
  X(Constant, "constant", leaf)                                                                   \
  /* The address of slot `reference`, plus `immediate`. */                                        \
  X(SlotAddress, "slot_address", leaf)                                                            \
  /* The address of symbol `reference`, plus `immediate`. */                                      \
  X(SymbolAddress, "symbol_address", leaf)                                                        \
  /* The token of `Function::addressed_blocks[reference]`. */                                     \
  X(LabelAddress, "label_address", leaf)                                                          \
  /* Parameter number `reference`, from 0. These come first in the entry block. */                \
  X(Parameter, "parameter", pinned)                                                               \
  /* One operand for each predecessor, in their order. These come first in a block. */            \
  /* The bits of `immediate` are known to be clear in its value. */                               \
  X(Phi, "phi", pinned)                                                                           \
  /* This thread's address of symbol `reference`, plus `immediate`. */                            \
  X(ThreadLocalAddress, "tls_address", pure)                                                      \
  /* (address). Reads `operand_type` at address + `immediate`, and widens it to `type`: */        \
  /* with its sign under `Flag::Signed`, else with zeros. */                                      \
  X(Load, "load", reads)                                                                          \
  /* (address, value). Writes the low `operand_type` of the value at address + `immediate`. */    \
  X(Store, "store", writes)                                                                       \
  /* (destination, source). Copies `immediate` bytes, at most `largest_inline_block`. */          \
  X(CopyBytes, "copy_bytes", reads_and_writes)                                                    \
  /* (destination). Fills `immediate` bytes, at most `largest_inline_block`, with `reference`. */ \
  X(SetBytes, "set_bytes", writes)                                                                \
  /* The f80 form of the IR value op `reference`; `variant` is the condition of a `Cmp`. */       \
  /* (address of the result if that is f80, sources...), an f80 source being its address. */      \
  /* Every such address is a `SlotAddress`. `operand_type` is the first source's IR type. */      \
  X(ExtendedFloat, "extended_float", reads_and_writes)                                            \
  /* (size). `immediate` is the alignment. */                                                     \
  X(Alloca, "alloca", effect)                                                                     \
  X(StackSave, "stack_save", effect)                                                              \
  /* (token). */                                                                                  \
  X(StackRestore, "stack_restore", effect)                                                        \
  X(ReturnAddress, "return_address", effect)                                                      \
  /* (address of the state). */                                                                   \
  X(VaStart, "va_start", effect)                                                                  \
  /* Atomics access `operand_type` in the `MemoryOrder` that `reference` holds. */                \
  /* (address). */                                                                                \
  X(AtomicLoad, "atomic_load", effect)                                                            \
  /* (address, value). */                                                                         \
  X(AtomicStore, "atomic_store", effect)                                                          \
  /* (address, value). `variant` is the `AtomicOp`. Gives the prior value. */                     \
  X(AtomicRmw, "atomic_rmw", effect)                                                              \
  /* (address, expected, desired). Gives the prior value. */                                      \
  X(AtomicCas, "atomic_cas", effect)                                                              \
  X(Fence, "fence", effect)                                                                       \
  /* (address). */                                                                                \
  X(Prefetch, "prefetch", effect)                                                                 \
  /* (callee, arguments..., result slot if the result is not of a register type). */              \
  /* `reference` is the signature. An argument that is not of a register type, and the result */  \
  /* slot, are each the `SlotAddress`, with no offset, of a slot large enough for it. */          \
  X(Call, "call", effect)                                                                         \
  /* One operand for each of those of assembly block `reference`: an input's value, a memory */   \
  /* operand's address, or for a register output the `SlotAddress` of where it is kept. */        \
  /* `Function::assembly_types` has their IR types, `Void` for an address, from `immediate`. */   \
  X(Assembly, "asm", effect)                                                                      \
  /* (operands, each in a register). Sequence `reference` of `Backend::write_intrinsic`, which */ \
  /* also gets `immediate`. No pass sees one: a consumer adds it just before code generation. */  \
  X(Intrinsic, "intrinsic", effect)                                                               \
  /* Terminators. */                                                                              \
  X(Jump, "jump", terminator)                                                                     \
  /* (a, b), compared as by `Cmp`. Successor 0 if the condition holds, else successor 1. */       \
  X(Branch, "branch", terminator)                                                                 \
  /* (i64 index). The successor whose position is `Function::jump_tables[reference][index]`; */   \
  /* successor 0 if the index is past the table's end. */                                         \
  X(JumpTable, "jump_table", terminator)                                                          \
  /* (token). */                                                                                  \
  X(IndirectBranch, "indirect_branch", terminator)                                                \
  /* (), (value), or (`SlotAddress` with no offset) for a result not of a register type. */       \
  X(Return, "return", terminator)                                                                 \
  /* As `Call`, with no result slot. */                                                           \
  X(TailCall, "tail_call", terminator)                                                            \
  X(Trap, "trap", terminator)

namespace kit::opt {

enum class Op : uint8_t {
#define KIT_ENUMERATOR(name, ...) name,
  KIT_IR_VALUE_OPS(KIT_ENUMERATOR) KIT_OPT_OPS(KIT_ENUMERATOR)
#undef KIT_ENUMERATOR
};

constexpr bool is_value_op(Op op) {
  return static_cast<unsigned>(op) < ir::value_op_count;
}
constexpr bool is_leaf(Op op) {
  return op >= Op::Constant && op <= Op::LabelAddress;
}
constexpr bool is_object_address(Op op) {
  return op == Op::SlotAddress || op == Op::SymbolAddress;
}
constexpr bool is_terminator(Op op) {
  return op >= Op::Jump;
}

/// How freely an op may be moved, merged or removed: the traits column of the two op tables.
enum class Behaviour : uint8_t {
  leaf,
  pinned,
  pure,
  commutative,
  may_trap,
  reads,
  writes,
  reads_and_writes,
  effect,
  terminator,
};

inline constexpr Behaviour op_behaviours[] = {
#define KIT_VALUE_ROW(name, text, format, main, second, flags, traits, meaning) Behaviour::traits,
#define KIT_ROW(name, text, traits) Behaviour::traits,
    KIT_IR_VALUE_OPS(KIT_VALUE_ROW) KIT_OPT_OPS(KIT_ROW)
#undef KIT_ROW
#undef KIT_VALUE_ROW
};

constexpr Behaviour behaviour(Op op) {
  return op_behaviours[static_cast<unsigned>(op)];
}
constexpr bool is_commutative(Op op) {
  return behaviour(op) == Behaviour::commutative;
}
constexpr bool is_division(Op op) {
  return behaviour(op) == Behaviour::may_trap;
}
/// Whether the op's value depends on its operands alone. A division may still fault.
constexpr bool is_computation(Op op) {
  return behaviour(op) >= Behaviour::pure && behaviour(op) <= Behaviour::may_trap;
}

/// Also true of what only orders the writes of other threads.
constexpr bool writes_memory(Op op) {
  return behaviour(op) >= Behaviour::writes && behaviour(op) <= Behaviour::effect &&
         op != Op::Prefetch;
}

std::string_view spelling(Op op);

/// These two are for value ops only.
constexpr ir::Op to_ir(Op op) {
  return static_cast<ir::Op>(op);
}
constexpr Op from_ir(ir::Op op) {
  return static_cast<Op>(op);
}

}  // namespace kit::opt
