// WebAssembly's value types and instructions, and what the opcode table says of each.
#pragma once

#include <cstdint>
#include <optional>
#include <string_view>

#include "kit/obj/wasm/opcode_table.h"

namespace kit::obj::wasm {

/// The values are the bytes of the binary format.
enum class ValueType : uint8_t {
  I32 = 0x7f,
  I64 = 0x7e,
  F32 = 0x7d,
  F64 = 0x7c,
  FuncRef = 0x70,
  ExternRef = 0x6f,
};

std::string_view spelling(ValueType type);

constexpr bool is_reference(ValueType type) {
  return type == ValueType::FuncRef || type == ValueType::ExternRef;
}

/// Rows of the table, counted from 0. `OpcodeInfo::code` is the encoding.
enum class Opcode : uint8_t {
#define KIT_ROW(name, ...) name,
  KIT_WASM_OPCODES(KIT_ROW)
#undef KIT_ROW
};

/// What follows the opcode. Two indices are named in their binary order.
enum class Immediate : uint8_t {
  None,
  BlockType,
  Label,
  LabelTable,
  Function,
  TypeAndTable,
  ValueTypes,
  ReferenceType,
  Local,
  Global,
  Table,
  TwoTables,
  Element,
  ElementAndTable,
  Memory,
  TwoMemories,
  Data,
  DataAndMemory,
  /// The logarithm of an alignment, then an offset.
  Access,
  I32,
  I64,
  F32,
  F64,
};

struct OpcodeInfo {
  std::string_view spelling;
  /// One byte, or the prefix byte times 256 plus the number after it.
  uint16_t code;
  Immediate immediate;
  /// If false, the types depend on the context, and the two lists are empty.
  bool has_signature;
  /// A letter for each value; see `type_of_letter`.
  std::string_view operands;
  std::string_view results;
  /// The bytes that a load or store touches, and 0 for the rest.
  uint8_t access_size;
};

/// The first byte of every instruction whose code has two parts.
inline constexpr uint8_t opcode_prefix = 0xfc;

const OpcodeInfo& info(Opcode opcode);
std::optional<Opcode> opcode_with_code(uint32_t code);

constexpr ValueType type_of_letter(char letter) {
  switch (letter) {
    case 'i':
      return ValueType::I32;
    case 'I':
      return ValueType::I64;
    case 'f':
      return ValueType::F32;
    default:
      return ValueType::F64;
  }
}

}  // namespace kit::obj::wasm
