// RISC-V assembly in GNU syntax, in both directions.
#pragma once

#include "kit/asm/instruction_set.h"

namespace kit::codegen {
struct InlineSyntax;
}  // namespace kit::codegen

namespace kit::arch::rv64 {

extern const assembly::InstructionSet instruction_set;
extern const codegen::InlineSyntax inline_syntax;

void assemble_instruction(assembly::Assembler& assembler, assembly::Cursor& cursor);
bool read_directive(assembly::Assembler& assembler, std::string_view name,
                    assembly::Cursor& cursor);
assembly::Decoded disassemble(std::span<const uint8_t> bytes, assembly::Symbolizer& symbolizer);

}  // namespace kit::arch::rv64
