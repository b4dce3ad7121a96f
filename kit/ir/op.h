// The IR's ops, their variants and flags, and what the op table says about each.
#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <string_view>

#include "kit/ir/op_table.h"
#include "kit/ir/type.h"
#include "kit/support/flag_set.h"

namespace kit::ir {

enum class Op : uint8_t {
#define KIT_ENUMERATOR(name, ...) name,
  KIT_IR_OPS(KIT_ENUMERATOR)
#undef KIT_ENUMERATOR
};

#define KIT_COUNT(...) +1
inline constexpr unsigned op_count = 0 KIT_IR_OPS(KIT_COUNT);
inline constexpr unsigned value_op_count = 0 KIT_IR_VALUE_OPS(KIT_COUNT);
#undef KIT_COUNT

constexpr bool is_value_op(Op op) {
  return static_cast<unsigned>(op) < value_op_count;
}

/// Each condition is next to its negation. An ordered float condition is false of a NaN, and an
/// unordered one is true.
enum class Condition : uint8_t {
  Eq,
  Ne,
  LtS,
  GeS,
  GtS,
  LeS,
  LtU,
  GeU,
  GtU,
  LeU,
  OrderedEq,
  UnorderedNe,
  OrderedNe,
  UnorderedEq,
  OrderedLt,
  UnorderedGe,
  OrderedLe,
  UnorderedGt,
  OrderedGt,
  UnorderedLe,
  OrderedGe,
  UnorderedLt,
};

constexpr bool is_float_condition(Condition condition) {
  return condition >= Condition::OrderedEq;
}
constexpr bool is_signed_condition(Condition condition) {
  return condition >= Condition::LtS && condition <= Condition::LeS;
}
constexpr Condition negated(Condition condition) {
  return static_cast<Condition>(static_cast<unsigned>(condition) ^ 1U);
}
/// The condition that gives the same answer for the operands in the other order.
Condition swapped(Condition condition);

enum class AtomicOp : uint8_t { Exchange, Add, Sub, And, Or, Xor, Nand };
enum class MemoryOrder : uint8_t { Relaxed, Consume, Acquire, Release, AcquireRelease, Sequential };
enum class ScopeKind : uint8_t { Block, Loop };

/// What a `check` demands of its operands `a` and `b`. They have one type unless a line says not.
enum class CheckKind : uint8_t {
  /// The signed result is representable.
  SignedAdd,
  SignedSub,
  SignedMul,
  /// `b` is not zero, and it is not MIN / -1.
  SignedDivide,
  /// `b` is not zero.
  UnsignedDivide,
  /// `b`, unsigned and of any integer type, is less than the width of `a`.
  ShiftCount,
  /// `a` is not negative and `a << b` is representable; `b` has any integer type.
  SignedShiftLeft,
  /// The float `a`, rounded toward zero, fits the type of `b`. The value of `b` is not used.
  FloatToSigned,
  FloatToUnsigned,
  /// `a` is less than `b`, both unsigned.
  Index,
};

enum class Flag : uint8_t {
  /// The three semantic modes: the edge cases are those of the target's instruction.
  TargetDivideEdges,
  TargetShiftEdges,
  TargetConvertEdges,
  Volatile,
  Unaligned,
  Signed,
  Tail,
  /// The callee may return again later, as `setjmp` does.
  ReturnsTwice,
  /// The source function gave no value, so the one returned is a filler that must not be used.
  NoValue,
  /// The variadic state is that of a function with `Convention::Microsoft`.
  MicrosoftList,
};
using Flags = FlagSet<Flag, uint16_t>;

enum class Trait : uint8_t { Commutative, MayTrap, ReadsMemory, WritesMemory, Effect, Terminator };
using Traits = FlagSet<Trait, uint8_t>;

/// What kind of operand fills a slot.
enum class Role : uint8_t {
  /// A local that the op assigns. Results come first.
  Result,
  /// A local, or an immediate if the type has them.
  Value,
  Local,
  Immediate,
  /// A `Storage`, `Global` or `Indirect` operand.
  Address,
  /// A `Storage` operand with no index or displacement.
  Storage,
  /// A `Global` operand that names a thread-local.
  ThreadLocal,
  /// A `Global` operand with no displacement, or a pointer local.
  Callee,
  Label,
  Scope,
};

/// `Main` and `Second` stand for one type each, from the op's two sets. `Size` is the integer as
/// wide as a pointer.
enum class SlotType : uint8_t { None, Main, Second, I1, I8, I32, I64, Ptr, Size };

struct Slot {
  Role role = Role::Value;
  SlotType type = SlotType::None;
  /// The operand may be of kind `None`.
  bool optional = false;
};

/// The operands that follow a format's fixed slots.
enum class Rest : uint8_t {
  None,
  /// One value for each parameter of the signature.
  Arguments,
  /// Pairs of an immediate of the main type and a label.
  Cases,
  /// One label or more.
  Labels,
  /// One operand for each of the assembly block's: an address for a memory constraint, else a
  /// local for an output and a value for an input. An input may also be a `Global` constant.
  AssemblyOperands,
};

/// How the main type must relate to the second.
enum class WidthRule : uint8_t { None, Wider, Narrower, SameSize };

/// Which enum `Instruction::variant` holds.
enum class VariantKind : uint8_t { None, Condition, AtomicOp, ScopeKind, CheckKind };

/// The fields of `Instruction` that an op uses. The others are zero.
enum class Attribute : uint8_t {
  Alignment,
  AddressSpace,
  Order,
  FailureOrder,
  BitField,
  Signature,
  AssemblyBlock,
};
using Attributes = FlagSet<Attribute, uint8_t>;

struct Format {
  std::array<Slot, 5> slot_array{};
  uint8_t slot_count = 0;
  uint8_t result_count = 0;
  Rest rest = Rest::None;
  WidthRule width_rule = WidthRule::None;
  VariantKind variant = VariantKind::None;
  Attributes attributes;

  constexpr std::span<const Slot> slots() const { return {slot_array.data(), slot_count}; }
};

struct OpInfo {
  std::string_view spelling;
  Format format;
  TypeSet main_types;
  TypeSet second_types;
  Flags allowed_flags;
  Traits traits;
  std::string_view meaning;
};

extern const std::array<OpInfo, op_count> op_infos;

inline const OpInfo& info(Op op) {
  return op_infos[static_cast<unsigned>(op)];
}

/// Text forms, indexed by enumerator.
std::span<const std::string_view> variant_spellings(VariantKind kind);
std::span<const std::string_view> flag_spellings();
std::span<const std::string_view> memory_order_spellings();

}  // namespace kit::ir
