#include "kit/pipeline/translate.h"

#include "kit/arch/csource/backend.h"
#include "kit/arch/wasm/backend.h"

namespace kit::pipeline {

std::string translate_to_c(const ir::Tape& tape, const abi::Target& target) {
  return arch::csource::translate(tape, target);
}

std::vector<uint8_t> translate_to_wasm(const ir::Tape& tape, const abi::Target& target) {
  return arch::wasm::compile(tape, target);
}

}  // namespace kit::pipeline
