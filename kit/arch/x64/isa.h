// The x86-64 instruction set, and the encoder that turns one of its forms into bytes.
//
// An instruction is: legacy prefixes; a REX prefix, if it is 64 bits wide or names r8 to r15; the
// opcode; a ModRM byte that names a register (or extends the opcode by a digit) and a register or
// memory operand; a SIB byte for an index or an rsp base; a displacement; and an immediate.
#pragma once

#include <array>
#include <cstdint>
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
  Fixed,
  /// Always REX.W.
  Quad,
  /// 64 bits without REX.W.
  Stack,
  /// 2, 4 or 8 bytes, by the 0x66 prefix or REX.W.
  Integer,
  /// Also 1 byte, by the opcode before.
  IntegerOrByte,
  /// An SSE form with an integer operand of 4 or 8 bytes.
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
  // In ModRM's r/m field. The two implied ones are not operands, but a fixed register 0 or 1.
  RegMem,
  RegMem8,
  RegMem16,
  RegMem32,
  XmmMem,
  Mem,
  St,
  Implied,
  ImpliedOne,
  // Added to the opcode.
  OpcodeReg,
  Condition,
  // Implicit.
  One,
  Cl,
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

const FormInfo& info(Form form);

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

enum class Prefix : uint8_t { RexW = 0x48, Fs = 0x64, OperandSize = 0x66, Lock = 0xf0 };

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
};

inline constexpr unsigned longest_instruction = 15;

struct Encoding {
  uint8_t size;
  /// Where the displacement begins, for an instruction that has one.
  uint8_t displacement_offset;
};

/// `output` has room for `longest_instruction` bytes and eight more.
Encoding encode(const Instruction& instruction, uint8_t* output);

}  // namespace kit::arch::x64
