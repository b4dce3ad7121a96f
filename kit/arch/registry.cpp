#include "kit/arch/registry.h"

#include <string>

#include "kit/arch/aa64/backend.h"
#include "kit/arch/rv64/backend.h"
#include "kit/arch/rv64/syntax/syntax.h"
#include "kit/arch/x64/backend.h"
#include "kit/support/diagnostic.h"

namespace kit::arch {

const codegen::Backend& backend_for(const abi::Target& target) {
  for (const codegen::Backend* backend : {&x64::backend, &aa64::backend, &rv64::backend}) {
    if (backend->target->triple == target.triple) {
      return *backend;
    }
  }
  fail_unsupported(std::string("native code for ").append(target.triple));
}

const assembly::InstructionSet& instruction_set_for(const abi::Target& target) {
  for (const assembly::InstructionSet* instructions :
       {&x64::instruction_set, &aa64::instruction_set, &rv64::instruction_set}) {
    if (instructions->backend->target->triple == target.triple) {
      return *instructions;
    }
  }
  fail_unsupported(std::string("assembly for ").append(target.triple));
}

}  // namespace kit::arch
