// The x86-64 instruction set, and the encoder that turns one of its forms into bytes.
//
// An instruction is: legacy prefixes; a REX prefix, if it is 64 bits wide or names r8 to r15; the
// opcode; a ModRM byte that names a register (or extends the opcode by a digit) and a register or
// memory operand; a SIB byte for an index or an rsp base; a displacement; and an immediate.
#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <span>
#include <string_view>

#include "kit/arch/x64/isa_table.h"

namespace kit::arch::x64 {

enum class Form : uint16_t {
#define KIT_ENUMERATOR(name, ...) name,
  KIT_X64_FORMS(KIT_ENUMERATOR)
#undef KIT_ENUMERATOR
};

/// How the operand size shows in the encoding.
enum class Sizing : uint8_t {
  /// Nothing shows. An integer operand has 4 bytes, or in the next two 1 and 2.
  Fixed,
  ByteOnly,
  WordOnly,
  /// Always REX.W.
  Quad,
  /// 64 bits without REX.W.
  Stack,
  /// 2, 4 or 8 bytes, by the 0x66 prefix or REX.W.
  Integer,
  /// Also 1 byte, by the opcode before.
  IntegerOrByte,
  /// 4 or 8 bytes, by REX.W.
  Transfer,
  /// Single or double precision, by the prefix 0xf3 or 0xf2.
  Scalar,
  /// Single or double precision, by no prefix or 0x66.
  Packed,
};

enum class OperandForm : uint8_t {
  None,
  // In ModRM's reg field.
  Reg,
  Xmm,
  // In ModRM's r/m field. `Pointer` is the `RegMem` of an indirect jump. `Implied` is no operand:
  // the row's digit is then two octal ones, for both fields.
  RegMem,
  Pointer,
  RegMem8,
  RegMem16,
  RegMem32,
  XmmMem,
  XmmOnly,
  Mem,
  St,
  Implied,
  // Added to the opcode.
  OpcodeReg,
  Condition,
  // Implicit.
  Accumulator,
  Cl,
  StackTop,
  // Last in the instruction. `Imm8` is sign-extended; `Imm` has the operand size, up to 4 bytes.
  Byte,
  Imm8,
  Imm,
  FullImm,
  Relative8,
  Relative32,
};

struct FormInfo {
  std::string_view mnemonic;
  Sizing sizing;
  uint8_t prefix;
  uint16_t opcode;
  uint8_t digit;
  std::array<OperandForm, 3> operands;
};

/// Indexed by `Form`.
std::span<const FormInfo> all_forms();

/// A form's operands, sorted by the field that holds each.
struct Fields {
  OperandForm reg = OperandForm::None;
  OperandForm rm = OperandForm::None;
  OperandForm in_opcode = OperandForm::None;
  OperandForm trailing = OperandForm::None;
};

Fields fields_of(Form form);
/// The operand sizes that a sizing has, as a set of bits: 1, 2, 4 and 8 stand for themselves.
unsigned sizes_of(Sizing sizing);
/// The bytes of an immediate or relative operand.
unsigned trailing_size(OperandForm operand, unsigned size);

/// Each is next to its negation.
enum class ConditionCode : uint8_t {
  Overflow,
  NoOverflow,
  Below,
  AboveOrEqual,
  Equal,
  NotEqual,
  BelowOrEqual,
  Above,
  Sign,
  NoSign,
  Parity,
  NoParity,
  Less,
  GreaterOrEqual,
  LessOrEqual,
  Greater,
};

enum class Prefix : uint8_t {
  RexW = 0x48,
  Cs = 0x2e,
  Ds = 0x3e,
  Fs = 0x64,
  Gs = 0x65,
  OperandSize = 0x66,
  Lock = 0xf0,
  RepeatWhileUnequal = 0xf2,
  Repeat = 0xf3
};

/// The r/m operand. Registers have their hardware numbers.
struct RegMem {
  static constexpr uint8_t none = 0xff;
  static constexpr uint8_t instruction_pointer = 0xfe;

  bool is_memory = false;
  /// The register itself, if this is not memory.
  uint8_t base = none;
  uint8_t index = none;
  uint8_t scale_log2 = 0;
  /// Use four bytes even for a small displacement, since it will be relocated.
  bool wide_displacement = false;
  int32_t displacement = 0;
};

struct Instruction {
  Form form;
  /// In bytes.
  uint8_t size = 4;
  /// The `Reg`, `Xmm` or `OpcodeReg` operand.
  uint8_t reg = 0;
  ConditionCode condition = ConditionCode::Overflow;
  RegMem rm;
  int64_t immediate = 0;
  /// Byte registers 4 to 7 mean ah to bh, so there must be no REX prefix.
  bool has_high_byte = false;
};

inline constexpr unsigned longest_instruction = 15;
inline constexpr unsigned short_branch_size = 2;

struct Encoding {
  uint8_t size;
  /// Where the displacement begins, for an instruction that has one.
  uint8_t displacement_offset;
  bool has_rex;
};

/// `output` has room for `longest_instruction` bytes and eight more.
Encoding encode(const Instruction& instruction, uint8_t* output);

/// Nothing unless `bytes` begin with a form of the table, and no prefix that is not the form's own.
std::optional<std::pair<Instruction, Encoding>> decode(std::span<const uint8_t> bytes);

}  // namespace kit::arch::x64
