// Short runs of instructions that the code generator and the assembler both make.
#pragma once

#include <array>
#include <cstdint>
#include <span>

#include "kit/arch/rv64/isa.h"
#include "kit/support/bits.h"

namespace kit::arch::rv64 {

/// The signed low twelve bits, and what `lui` or `auipc` must supply beside them.
constexpr int32_t low_part(int64_t value) {
  return static_cast<int32_t>(sign_extend(static_cast<uint64_t>(value), immediate_bits));
}
constexpr int64_t high_part(int64_t value) {
  return static_cast<int64_t>(static_cast<uint64_t>(value) -
                              static_cast<uint64_t>(low_part(value)));
}

class Sequence {
 public:
  void add(const Instruction& instruction) { instructions_[count_++] = instruction; }
  std::span<const Instruction> instructions() const { return {instructions_.data(), count_}; }

 private:
  std::array<Instruction, 9> instructions_;
  size_t count_ = 0;
};

/// Leaves `value` in register `rd`, and uses no other.
Sequence constant_sequence(uint8_t rd, int64_t value);

/// The encoding of an instruction that is known to have one.
uint32_t full_word(const Instruction& instruction);

// A branch or `jal` grows with its distance: it is compressed, then of full size, and then a branch
// becomes its opposite, which skips a `jal`. Beyond that the `jal` is an `auipc` and `jalr`.

/// The fewest bytes in which `jump`, whose immediate is ignored, goes `distance`.
unsigned jump_size(Instruction jump, int64_t distance, bool may_compress);
/// Fills `bytes`, whose size `jump_size` gave for this distance or a longer one. Only the longest
/// form overwrites `temporary`.
void write_jump(Instruction jump, int64_t distance, bool may_compress, uint8_t temporary,
                std::span<uint8_t> bytes);
/// `auipc`, then `second` with the rest of the distance. Both use the register in `second.rs1`.
void write_relative_pair(Instruction second, int64_t distance, std::span<uint8_t> bytes);
void write_padding(std::span<uint8_t> bytes);

}  // namespace kit::arch::rv64
