// The AArch64 code generator, assembler and disassembler.
#pragma once

#include "kit/asm/instruction_set.h"
#include "kit/codegen/native_target.h"

namespace kit::arch::aa64 {

extern const codegen::Backend backend;
extern const codegen::InlineSyntax inline_syntax;
extern const assembly::InstructionSet instruction_set;

}  // namespace kit::arch::aa64
