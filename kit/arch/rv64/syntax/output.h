// Appends parsed instructions to the assembler's section, and reads the pseudo-instructions.
//
// Distances within a section are final: no relocation asks the linker to relax anything.
#pragma once

#include "kit/arch/rv64/isa.h"
#include "kit/asm/assembler.h"

namespace kit::arch::rv64 {

/// Bits of the assembler's settings. `.option push` shifts them up by `option_bits`.
inline constexpr uint64_t option_no_compression = 1;
inline constexpr uint64_t option_position_independent = 2;
inline constexpr uint64_t option_pushed = 4;
inline constexpr unsigned option_bits = 3;

class Output {
 public:
  explicit Output(assembly::Assembler& assembler) : assembler_(assembler) {}

  /// Compressed if it can be.
  void append(const Instruction& instruction, unsigned least_size = compressed_size);
  void append_relocated(const Instruction& instruction, obj::RelocationKind kind,
                        const assembly::Value& value);
  /// A branch or a `jal`.
  void append_jump(const Instruction& jump, const assembly::Value& target);
  /// An `auipc` into the register `second.rs1`, and `second` with the rest of the distance.
  void append_relative(const Instruction& second, obj::RelocationKind kind,
                       const assembly::Value& value);
  /// Reads the operands of an instruction that stands for several; false if `mnemonic` is not one.
  bool read_pseudo_instruction(std::string_view mnemonic, assembly::Cursor& cursor);

  bool may_compress() const { return (assembler_.settings() & option_no_compression) == 0; }

 private:
  void read_constant_load(assembly::Cursor& cursor);
  void read_call(std::string_view mnemonic, assembly::Cursor& cursor);

  assembly::Assembler& assembler_;
};

/// Leaves the cursor where it was if no such register comes next.
std::optional<uint8_t> accept_register(assembly::Cursor& cursor, bool is_float);
uint8_t expect_integer_register(assembly::Cursor& cursor);

}  // namespace kit::arch::rv64
