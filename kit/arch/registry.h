// The one list of CPUs.
#pragma once

#include "kit/abi/target.h"

namespace kit::codegen {
struct Backend;
}  // namespace kit::codegen

namespace kit::assembly {
struct InstructionSet;
}  // namespace kit::assembly

namespace kit::arch {

/// Throws a `Failure` if kit has no code generator for the target.
const codegen::Backend& backend_for(const abi::Target& target);
/// The same, for its assembler and disassembler.
const assembly::InstructionSet& instruction_set_for(const abi::Target& target);

}  // namespace kit::arch
