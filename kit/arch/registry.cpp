#include "kit/arch/registry.h"

#include <string>

#include "kit/arch/aa64/backend.h"
#include "kit/arch/rv64/backend.h"
#include "kit/arch/rv64/syntax/syntax.h"
#include "kit/arch/x64/backend.h"
#include "kit/support/diagnostic.h"

namespace kit::arch {

const codegen::Backend& backend_for(const abi::Target& target) {
  if (target.architecture == abi::Architecture::Wasm32) {
    fail_unsupported(std::string("native code for ").append(target.triple));
  }
  return *instruction_set_for(target).backend;
}

const assembly::InstructionSet& instruction_set_for(const abi::Target& target) {
  switch (target.architecture) {
    case abi::Architecture::X64:
      return x64::instruction_set_for(target);
    case abi::Architecture::Aa64:
      return aa64::instruction_set_for(target);
    case abi::Architecture::Rv64:
      return rv64::instruction_set;
    default:
      fail_unsupported(std::string("assembly for ").append(target.triple));
  }
}

}  // namespace kit::arch
