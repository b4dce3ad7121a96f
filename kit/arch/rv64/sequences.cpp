#include "kit/arch/rv64/sequences.h"

#include <algorithm>
#include <bit>
#include <cstring>
#include <string>

#include "kit/support/diagnostic.h"
#include "kit/support/id.h"

namespace kit::arch::rv64 {

namespace {

constexpr unsigned pair_size = 2 * full_size;

/// Builds the upper bits first, then shifts them up and adds twelve more at a time.
Sequence built_from_the_top(uint8_t rd, int64_t value) {
  const int32_t low = low_part(value);
  const int64_t high = high_part(value);
  Sequence sequence;
  if (high == 0) {
    sequence.add({.form = Form::Addi, .rd = rd, .immediate = low});
    return sequence;
  }
  const bool is_word = fits_signed(value, 32);
  if (is_word) {
    sequence.add({.form = Form::Lui, .rd = rd, .immediate = static_cast<int32_t>(high)});
  } else {
    const int shift = std::countr_zero(static_cast<uint64_t>(high));
    sequence = built_from_the_top(rd, high >> shift);
    sequence.add({.form = Form::Slli, .rd = rd, .rs1 = rd, .immediate = shift});
  }
  if (low != 0) {
    sequence.add(
        {.form = is_word ? Form::Addiw : Form::Addi, .rd = rd, .rs1 = rd, .immediate = low});
  }
  return sequence;
}

/// The size of the one instruction that goes so far, or 0 if none does.
unsigned single_size(Instruction jump, int64_t distance, bool may_compress) {
  jump.immediate = static_cast<int32_t>(std::clamp<int64_t>(distance, INT32_MIN, INT32_MAX));
  if (may_compress && compress(jump)) {
    return compressed_size;
  }
  return encode(jump) ? full_size : 0;
}

void write_single(Instruction instruction, int64_t immediate, std::span<uint8_t> bytes) {
  instruction.immediate = static_cast<int32_t>(immediate);
  const uint32_t word =
      bytes.size() == full_size ? full_word(instruction) : compress(instruction).value_or(0);
  std::memcpy(bytes.data(), &word, bytes.size());
}

}  // namespace

Sequence constant_sequence(uint8_t rd, int64_t value) {
  const Sequence plain = built_from_the_top(rd, value);
  if (value < 0 || plain.instructions().size() <= 2) {
    return plain;
  }
  // A mask is quicker to make at the top of the register, and then shift down.
  const int shift = std::countl_zero(static_cast<uint64_t>(value));
  Sequence shifted =
      built_from_the_top(rd, value << shift | static_cast<int64_t>(low_bits_mask(shift)));
  shifted.add({.form = Form::Srli, .rd = rd, .rs1 = rd, .immediate = shift});
  return shifted.instructions().size() < plain.instructions().size() ? shifted : plain;
}

uint32_t full_word(const Instruction& instruction) {
  const std::optional<uint32_t> word = encode(instruction);
  if (!word) {
    fail(std::string("an operand of '").append(full_rows()[to_index(instruction.form)].mnemonic) +
         "' is out of range");
  }
  return *word;
}

unsigned jump_size(Instruction jump, int64_t distance, bool may_compress) {
  if (const unsigned size = single_size(jump, distance, may_compress); size != 0) {
    return size;
  }
  if (!is_branch(jump.form)) {
    return pair_size;
  }
  const unsigned skip_size = single_size(jump, 0, may_compress);
  return skip_size + jump_size({.form = Form::Jal}, distance - skip_size, false);
}

void write_jump(Instruction jump, int64_t distance, bool may_compress, uint8_t temporary,
                std::span<uint8_t> bytes) {
  if (bytes.size() <= full_size) {
    write_single(jump, distance, bytes);
  } else if (is_branch(jump.form)) {
    const unsigned skip_size = single_size(jump, 0, may_compress);
    jump.form = negated_branch(jump.form);
    write_single(jump, std::ssize(bytes), bytes.first(skip_size));
    write_jump({.form = Form::Jal}, distance - skip_size, false, temporary,
               bytes.subspan(skip_size));
  } else {
    write_relative_pair({.form = Form::Jalr, .rd = jump.rd, .rs1 = temporary}, distance, bytes);
  }
}

void write_relative_pair(Instruction second, int64_t distance, std::span<uint8_t> bytes) {
  write_single({.form = Form::Auipc, .rd = second.rs1}, high_part(distance),
               bytes.first(full_size));
  write_single(second, low_part(distance), bytes.subspan(full_size));
}

void write_padding(std::span<uint8_t> bytes) {
  if (bytes.size() % compressed_size != 0) {
    bytes[0] = 0;
    bytes = bytes.subspan(1);
  }
  while (!bytes.empty()) {
    const size_t size = bytes.size() % full_size == 0 ? full_size : compressed_size;
    write_single({.form = Form::Addi}, 0, bytes.first(size));
    bytes = bytes.subspan(size);
  }
}

}  // namespace kit::arch::rv64
