// The x86-64 code generator, assembler and disassembler.
#pragma once

#include "kit/asm/instruction_set.h"
#include "kit/codegen/native_target.h"

namespace kit::arch::x64 {

/// For Linux, as is `instruction_set`.
extern const codegen::Backend backend;
extern const codegen::Backend apple_backend;
extern const codegen::Backend windows_backend;
extern const codegen::UnwindEncoder unwind_encoder;
extern const codegen::InlineSyntax inline_syntax;
extern const assembly::InstructionSet instruction_set;

/// For any target of this CPU.
const assembly::InstructionSet& instruction_set_for(const abi::Target& target);

}  // namespace kit::arch::x64
