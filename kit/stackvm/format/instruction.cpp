#include "kit/stackvm/format/instruction.h"

#include <fmt/core.h>

#include <algorithm>
#include <climits>
#include <unordered_map>

#include "kit/support/bits.h"
#include "kit/support/diagnostic.h"

namespace kit::stackvm {

namespace {

constexpr OpcodeInfo opcodes[] = {
#define KIT_ROW(name, mnemonic, operation, immediates, operand, result) \
  {Opcode::name,           mnemonic,      Operation::operation,         \
   Immediates::immediates, Kind::operand, Kind::result},
    KIT_STACK_OPCODES(KIT_ROW)
#undef KIT_ROW
};

/// The sign extensions are spelled in two ways, and either serves for all of them.
constexpr std::pair<std::string_view, Opcode> other_spellings[] = {
    {"sext16_8", Opcode::SignExtendI16From8},    {"sext32_8", Opcode::SignExtendI32From8},
    {"sext64_8", Opcode::SignExtendI64From8},    {"sexti32_16", Opcode::SignExtendI32From16},
    {"sexti64_16", Opcode::SignExtendI64From16}, {"sexti64_32", Opcode::SignExtendI64From32},
};

constexpr uint8_t digit_mask = number_continues - 1;
/// The tenth byte of a number holds bit 63 alone.
constexpr unsigned last_digit_shift = 63;

uint8_t take_byte(std::span<const uint8_t>& bytes) {
  if (bytes.empty()) {
    fail("the bytes end inside a number");
  }
  const uint8_t byte = bytes.front();
  bytes = bytes.subspan(1);
  return byte;
}

}  // namespace

std::optional<Kind> find_primitive(std::string_view name) {
  const auto* found = std::ranges::find(primitive_names, name);
  if (found == std::end(primitive_names)) {
    return std::nullopt;
  }
  return static_cast<Kind>(found - primitive_names);
}

std::span<const OpcodeInfo> all_opcodes() {
  return opcodes;
}

const OpcodeInfo& info(Opcode opcode) {
  return opcodes[static_cast<size_t>(opcode)];
}

const OpcodeInfo* find_opcode(std::string_view mnemonic) {
  static const auto by_mnemonic = [] {
    std::unordered_map<std::string_view, Opcode> map(std::begin(other_spellings),
                                                     std::end(other_spellings));
    for (const OpcodeInfo& row : opcodes) {
      map.emplace(row.mnemonic, row.opcode);
    }
    return map;
  }();
  const auto found = by_mnemonic.find(mnemonic);
  return found == by_mnemonic.end() ? nullptr : &info(found->second);
}

void append_number(std::vector<uint8_t>& bytes, int64_t value) {
  unsigned shift = 0;
  for (; shift < last_digit_shift && !fits_signed(value >> shift, number_digit_bits);
       shift += number_digit_bits) {
    bytes.push_back(((value >> shift) & digit_mask) | number_continues);
  }
  bytes.push_back((static_cast<uint64_t>(value) >> shift) & digit_mask);
}

void append_instruction(std::vector<uint8_t>& code, const Instruction& instruction) {
  const OpcodeInfo& row = info(instruction.opcode);
  code.push_back(static_cast<uint8_t>(instruction.opcode));
  if (row.immediates == Immediates::Float) {
    for (unsigned shift = 0; shift < bit_width(row.result); shift += CHAR_BIT) {
      code.push_back(static_cast<uint8_t>(instruction.immediates[0] >> shift));
    }
    return;
  }
  for (size_t index = 0; index < count_of(row.immediates); ++index) {
    append_number(code, instruction.immediates[index]);
  }
}

int64_t take_number(std::span<const uint8_t>& bytes) {
  uint64_t value = 0;
  for (unsigned shift = 0; shift < last_digit_shift; shift += number_digit_bits) {
    const uint8_t byte = take_byte(bytes);
    value |= static_cast<uint64_t>(byte & digit_mask) << shift;
    if ((byte & number_continues) == 0) {
      return sign_extend(value, shift + number_digit_bits);
    }
  }
  const uint8_t last = take_byte(bytes);
  if (last > 1 && last != digit_mask) {
    fail("a number has more than 64 bits");
  }
  return static_cast<int64_t>(value | uint64_t{last} << last_digit_shift);
}

Instruction take_instruction(std::span<const uint8_t>& bytes) {
  const uint8_t byte = take_byte(bytes);
  if (byte >= std::size(opcodes)) {
    fail(fmt::format("{:#04x} is not an opcode", byte));
  }
  const OpcodeInfo& row = opcodes[byte];
  Instruction instruction{row.opcode};
  if (row.immediates == Immediates::Float) {
    uint64_t bits = 0;
    for (unsigned shift = 0; shift < bit_width(row.result); shift += CHAR_BIT) {
      bits |= uint64_t{take_byte(bytes)} << shift;
    }
    instruction.immediates[0] = static_cast<int64_t>(bits);
    return instruction;
  }
  for (size_t index = 0; index < count_of(row.immediates); ++index) {
    instruction.immediates[index] = take_number(bytes);
  }
  return instruction;
}

}  // namespace kit::stackvm
