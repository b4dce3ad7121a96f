// Stands in for the back end in a build that has none.
#include "kit/arch/csource/backend.h"
#include "kit/support/diagnostic.h"

namespace kit::arch::csource {

std::string translate(const ir::Tape& /*tape*/, const abi::Target& /*target*/) {
  fail_unsupported("in this build of kit, C output");
}

}  // namespace kit::arch::csource
