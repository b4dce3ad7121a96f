#include "kit/pipeline/wasm_runtime.h"

#include "kit/abi/wasm32.h"
#include "kit/pipeline/compile.h"
#include "kit/pipeline/translate.h"

namespace kit::pipeline {

link::WasmInput wasm_runtime() {
  constexpr const char* name = "kit's run-time routines";
  constexpr const char* text =
#include "kit/pipeline/wasm_runtime.inc"
      ;
  Diagnostics diagnostics;
  const std::optional<ir::Tape> tape =
      record({name, text}, {.target = &abi::wasm32_wasi}, diagnostics);
  if (!tape) {
    fail_internal("the run-time routines for Wasm do not compile");
  }
  return {name, translate_to_wasm(*tape, abi::wasm32_wasi)};
}

}  // namespace kit::pipeline
