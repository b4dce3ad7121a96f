#include "kit/arch/registry.h"

#include <string>

#include "kit/arch/aa64/backend.h"
#include "kit/arch/rv64/backend.h"
#include "kit/arch/rv64/syntax/syntax.h"
#include "kit/arch/x64/backend.h"
#include "kit/support/diagnostic.h"

namespace kit::arch {

const codegen::Backend& backend_for(const abi::Target& target) {
  return *instruction_set_for(target).backend;
}

const assembly::InstructionSet& instruction_set_for(const abi::Target& target) {
  switch (target.architecture) {
#if KIT_ARCH_X64_ENABLED
    case abi::Architecture::X64:
      return x64::instruction_set_for(target);
#endif
#if KIT_ARCH_AA64_ENABLED
    case abi::Architecture::Aa64:
      return aa64::instruction_set_for(target);
#endif
#if KIT_ARCH_RV64_ENABLED
    case abi::Architecture::Rv64:
      return rv64::instruction_set;
#endif
    default:
      fail_unsupported((target.architecture == abi::Architecture::Wasm32
                            ? "native code for "
                            : "in this build of kit, native code for ") +
                       std::string(target.triple));
  }
}

}  // namespace kit::arch
