// Stands in for the back end in a build that has none.
#include "kit/arch/wasm/backend.h"
#include "kit/support/diagnostic.h"

namespace kit::arch::wasm {

std::vector<uint8_t> compile(const ir::Tape& /*tape*/, const abi::Target& /*target*/) {
  fail_unsupported("in this build of kit, WebAssembly output");
}

}  // namespace kit::arch::wasm
