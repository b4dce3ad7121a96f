// The AArch64 instruction set, and the encoder and decoder that read its table.
//
// Every instruction is one 32-bit word. A form has fixed bits, a list of variants that differ only
// in operand size, and up to four operands. An operand says how it is written (`Syntax`), how its
// value becomes bits (`Codec`), and which fields those go in.
#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <span>
#include <string_view>

#include "kit/arch/aa64/isa_table.h"

namespace kit::arch::aa64 {

/// The bits that one `movz`, `movn` or `movk` sets.
inline constexpr unsigned group_width = 16;

inline constexpr unsigned instruction_size = 4;

enum class Form : uint16_t {
#define KIT_ENUMERATOR(name, ...) name,
  KIT_AA64_FORMS(KIT_ENUMERATOR)
#undef KIT_ENUMERATOR
};

/// The rows of a load or store follow its first in this order.
enum class Addressing : uint8_t { Scaled, Unscaled, PreIndex, PostIndex, Indexed };

constexpr Form addressed(Form access, Addressing addressing) {
  return static_cast<Form>(static_cast<unsigned>(access) + static_cast<unsigned>(addressing));
}

struct Field {
  uint8_t position = 0;
  uint8_t width = 0;

  constexpr uint32_t mask() const { return ((1U << width) - 1) << position; }
  constexpr uint32_t of(uint32_t word) const { return (word & mask()) >> position; }
  /// The low bits of `value`, in place.
  constexpr uint32_t holding(uint64_t value) const {
    return static_cast<uint32_t>(value << position) & mask();
  }
};

enum class Syntax : uint8_t {
  None,
  // Integer registers, in which number 31 is the zero register unless the name says otherwise.
  Integer,
  IntegerOrSp,
  Word,
  Doubleword,
  /// A w or an x register, as the extension after it requires.
  Extended,
  /// An x register if the bit to test is in its upper half.
  Tested,
  // Float and vector registers.
  Float,
  Half,
  Single,
  Double,
  /// A float register twice as wide as the variant's elements.
  WideFloat,
  Vector,
  /// Elements twice as wide as the variant's: a whole register of them, or one for each pair.
  WideVector,
  PairedVector,
  /// Sixteen bytes, whatever the variant.
  Table,
  /// `v0.s`, which a `LaneIndex` follows.
  Lane,
  LaneIndex,
  // Numbers.
  Immediate,
  Bits,
  FloatImmediate,
  /// A shift or an extension. It may be left out, and is then `lsl #0`.
  Modifier,
  // Names.
  Condition,
  Barrier,
  Prefetch,
  SystemRegister,
  /// A distance from the instruction.
  Label,
  // The inside of an address. `Base` opens the bracket.
  Base,
  /// `[base]` or `[base, #offset]`.
  Offset,
  PreOffset,
  PostOffset,
  PostIndex,
  Index,
  IndexModifier,
};

enum class Codec : uint8_t {
  /// The low bits are in the first field, and any others in the second.
  Unsigned,
  Signed,
  /// The same value in both fields.
  Twice,
  /// No bits: the value is always the operand's `step`.
  Implied,
  /// No bits either: the bytes that `step` registers load or store, or the bits of an element.
  AccessSize,
  ElementWidth,
  /// Any register but number 31.
  Ordinary,
  /// Counted in instructions, pages, or units of the access's size.
  Words,
  Pages,
  Scaled,
  SignedScaled,
  /// Twelve bits, which the second field shifts left by twelve.
  Addend,
  NegatedAddend,
  /// A repeating run of ones, or the inverse of one.
  Bitmask,
  InvertedBitmask,
  /// The value that `movz`, `movn`, or failing those `orr`, leaves in the register.
  MoveWide,
  MoveInverted,
  MoveBitmask,
  /// The position of a bit in the register, and the aliases of the bit-field moves.
  BitIndex,
  ShiftLeft,
  ShiftRight,
  ExtractWidth,
  InsertPosition,
  InsertWidth,
  NegatedCondition,
  /// Modifiers. A `Step` is `lsl` by a multiple of the operand's `step`.
  ArithmeticShift,
  LogicalShift,
  Extension,
  IndexExtension,
  Step,
  OnesShift,
  /// The value is the bits of a double.
  Float8,
  FractionBits,
  /// Each bit stands for a whole byte.
  ByteMask,
  /// The lane of a factor, counted in words.
  FactorIndex,
  /// These share their field with the variant's element size.
  LaneIndex,
  ElementShiftLeft,
  ElementShiftRight,
};

struct Operand {
  Syntax syntax = Syntax::None;
  Codec codec = Codec::Unsigned;
  Field field;
  Field second;
  uint8_t step = 0;
  /// If not 0, it is the first of so many consecutive registers, written in braces.
  uint8_t list_size = 0;
};

/// Sizes are in bytes, and 0 where the form has no such operand.
struct Variant {
  uint32_t bits = 0;
  uint8_t integer_size = 0;
  /// Of a float register, or of each element of a vector.
  uint8_t float_size = 0;
  /// What one register loads or stores.
  uint8_t access_size = 0;
  uint8_t lanes = 0;
};

inline constexpr size_t most_operands = 4;
using Values = std::array<int64_t, most_operands>;

struct FormInfo {
  std::string_view mnemonic;
  uint32_t match;
  std::span<const Variant> variants;
  std::array<Operand, most_operands> operands;

  /// The bits that the operands fill.
  constexpr uint32_t operand_mask() const {
    uint32_t mask = 0;
    for (const Operand& operand : operands) {
      mask |= operand.field.mask() | operand.second.mask();
    }
    return mask;
  }
};

/// Indexed by `Form`.
std::span<const FormInfo> all_forms();

inline const FormInfo& info(Form form) {
  return all_forms()[static_cast<size_t>(form)];
}

/// Each is next to its negation.
enum class ConditionCode : uint8_t {
  Eq,
  Ne,
  Hs,
  Lo,
  Mi,
  Pl,
  Vs,
  Vc,
  Hi,
  Ls,
  Ge,
  Lt,
  Gt,
  Le,
  Al,
  Nv
};

constexpr ConditionCode negated(ConditionCode code) {
  return static_cast<ConditionCode>(static_cast<unsigned>(code) ^ 1U);
}

enum class ModifierKind : uint8_t {
  Lsl,
  Lsr,
  Asr,
  Ror,
  Uxtb,
  Uxth,
  Uxtw,
  Uxtx,
  Sxtb,
  Sxth,
  Sxtw,
  Sxtx,
  /// Shifts ones in.
  Msl,
};

struct Modifier {
  ModifierKind kind = ModifierKind::Lsl;
  uint8_t amount = 0;
  /// An index of bytes has two encodings, told apart by whether `#0` is written.
  bool shows_amount = false;

  /// As an operand's value. The default is 0.
  constexpr int64_t value() const {
    return static_cast<int64_t>(kind) | amount << 8 | (shows_amount ? 1 << 16 : 0);
  }
  static constexpr Modifier from(int64_t value) {
    return {static_cast<ModifierKind>(value & UINT8_MAX), static_cast<uint8_t>(value >> 8),
            value >> 16 != 0};
  }
};

/// The number of both the stack pointer and the zero register.
inline constexpr unsigned special_register = 31;
/// DWARF numbers the integer registers as the CPU does.
inline constexpr unsigned first_dwarf_float_register = 64;

/// The number that `mrs` and `msr` have for a system register.
constexpr int64_t system_register(int op0, int op1, int major, int minor, int op2) {
  return (op0 & 1) << 14 | op1 << 11 | major << 7 | minor << 3 | op2;
}
inline constexpr int64_t thread_pointer_register = system_register(3, 3, 13, 0, 2);

enum class Barrier : uint8_t { InnerShareableLoads = 9, InnerShareable = 11, System = 15 };

struct Instruction {
  const FormInfo* form = nullptr;
  const Variant* variant = nullptr;
  Values values{};
};

/// The operand sizes that choose a variant.
struct Sizes {
  constexpr Sizes(unsigned both = 0) : integer(both), floating(both) {}
  constexpr Sizes(unsigned of_integers, unsigned of_floats)
      : integer(of_integers), floating(of_floats) {}

  unsigned integer;
  unsigned floating;
};

/// Nothing if a value does not fit its operand.
std::optional<uint32_t> encode(const Instruction& instruction);
/// The same, for the form's first variant of these sizes.
std::optional<uint32_t> encode(Form form, Sizes sizes, const Values& values);

/// The first form that gives this word, so an alias where there is one.
std::optional<Instruction> decode(uint32_t word);
std::optional<Instruction> decode_as(const FormInfo& form, uint32_t word);

}  // namespace kit::arch::aa64
