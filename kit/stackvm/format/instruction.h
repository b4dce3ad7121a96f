// Instructions and their encoding: one byte of opcode, then up to two immediates.
#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <span>
#include <string_view>
#include <vector>

#include "kit/stackvm/format/opcode_table.h"

namespace kit::stackvm {

/// What a type is. These numbers are stored in packages.
enum class Kind : uint8_t {
  Unit,
  Boolean,
  I8,
  I16,
  I32,
  I64,
  F32,
  F64,
  Label,
  Class,
  /// A type parameter.
  Variable,
  /// The type of `null` and `uninitialized`. In a declaration, it stands for no type at all.
  Nothing,
};

inline constexpr std::string_view primitive_names[] = {"unit", "boolean", "i8",  "i16",  "i32",
                                                       "i64",  "f32",     "f64", "label"};

constexpr bool is_integer(Kind kind) {
  return kind >= Kind::I8 && kind <= Kind::I64;
}
constexpr bool is_float(Kind kind) {
  return kind == Kind::F32 || kind == Kind::F64;
}
constexpr bool is_reference(Kind kind) {
  return kind >= Kind::Class;
}
constexpr unsigned bit_width(Kind kind) {
  constexpr uint8_t widths[] = {8, 8, 8, 16, 32, 64, 32, 64, 64, 64, 64, 64};
  return widths[static_cast<size_t>(kind)];
}
std::optional<Kind> find_primitive(std::string_view name);

/// What an opcode does, whatever its width and wherever its definition is.
enum class Operation : uint8_t {
  // Binary.
  Add,
  Subtract,
  Multiply,
  Divide,
  Remainder,
  ShiftLeft,
  ShiftRight,
  ShiftSigned,
  And,
  Or,
  Xor,
  Equal,
  Unequal,
  Less,
  LessOrEqual,
  Greater,
  GreaterOrEqual,
  // Unary.
  Negate,
  Invert,
  Not,
  Truncate,
  SignExtend,
  ZeroExtend,
  NarrowFloat,
  WidenFloat,
  ToInteger,
  ToFloat,
  Reinterpret,
  // Values and memory.
  Nop,
  Constant,
  Null,
  Uninitialized,
  String,
  Drop,
  Duplicate,
  Swap,
  Label,
  LoadLocal,
  StoreLocal,
  LoadGlobal,
  StoreGlobal,
  LoadField,
  StoreField,
  Allocate,
  Call,
  CallVirtual,
  // Types.
  StaticClass,
  DynamicClass,
  StaticVariable,
  DynamicVariable,
  StaticFlags,
  DynamicFlags,
  DropType,
  Cast,
  CheckedCast,
  // These end a block.
  Branch,
  BranchIf,
  BranchToLabel,
  PushTry,
  PopTry,
  Throw,
  Return,
  CastAndBranch,
};

constexpr bool is_binary(Operation operation) {
  return operation < Operation::Negate;
}
constexpr bool is_comparison(Operation operation) {
  return operation >= Operation::Equal && operation <= Operation::GreaterOrEqual;
}
constexpr bool is_unary(Operation operation) {
  return operation >= Operation::Negate && operation < Operation::Nop;
}
constexpr bool is_about_types(Operation operation) {
  return operation >= Operation::StaticClass && operation <= Operation::CheckedCast;
}
constexpr bool ends_block(Operation operation) {
  return operation >= Operation::Branch;
}

/// Each immediate is a variable-length number, except a float, which is its little-endian bits.
enum class Immediates : uint8_t {
  None,
  Integer,
  Float,
  Number,
  String,
  /// From 0 up for parameters, and from -1 down for locals.
  Local,
  Field,
  Block,
  /// A definition of this package.
  Own,
  // The rest are two numbers.
  /// An import, and a name in that import's list.
  Foreign,
  /// How many arguments there are with the receiver, and the method.
  Method,
  TwoBlocks,
};

constexpr size_t count_of(Immediates immediates) {
  if (immediates == Immediates::None) {
    return 0;
  }
  return immediates >= Immediates::Foreign ? 2 : 1;
}

enum class Opcode : uint8_t {
#define KIT_ENUMERATOR(name, ...) name,
  KIT_STACK_OPCODES(KIT_ENUMERATOR)
#undef KIT_ENUMERATOR
};

struct OpcodeInfo {
  Opcode opcode;
  std::string_view mnemonic;
  Operation operation;
  Immediates immediates;
  Kind operand;
  Kind result;
};

/// Indexed by opcode.
std::span<const OpcodeInfo> all_opcodes();
const OpcodeInfo& info(Opcode opcode);
/// Null if there is none.
const OpcodeInfo* find_opcode(std::string_view mnemonic);

/// The flag of `tyflags` and `tyflagd`.
inline constexpr int64_t nullable_flag = 1;

struct Instruction {
  Opcode opcode = Opcode::Nop;
  std::array<int64_t, 2> immediates{};
};

/// A variable-length number has seven bits in each byte, lowest first, and is sign-extended.
inline constexpr unsigned number_digit_bits = 7;
inline constexpr uint8_t number_continues = 1 << number_digit_bits;

void append_number(std::vector<uint8_t>& bytes, int64_t value);
void append_instruction(std::vector<uint8_t>& code, const Instruction& instruction);

/// These remove what they read from the front of `bytes`, and throw a `Failure` if it is malformed.
int64_t take_number(std::span<const uint8_t>& bytes);
Instruction take_instruction(std::span<const uint8_t>& bytes);

}  // namespace kit::stackvm
