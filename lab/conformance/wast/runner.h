// Runs a WebAssembly test script on one of kit's engines.
#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <vector>

#include "kit/pipeline/wasm/store.h"
#include "lab/conformance/wast/script.h"

namespace lab::wast {

/// Every command counts once, whether it is an assertion or a step towards one.
struct Tally {
  uint64_t passed = 0;
  /// Each is a line that starts with the place.
  std::vector<std::string> failures;
  /// By reason.
  std::map<std::string, uint64_t> skipped;
};

void run_script(const Script& script, const kit::pipeline::wasm::Options& options, Tally& tally);

}  // namespace lab::wast
