// Linking for WebAssembly, which is the one job that kit hands to another tool: LLVM's wasm-ld.
#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include "kit/link/link.h"

namespace kit::link {

/// A word of wasm-ld's command line, or an object that exists only in memory.
struct WasmInput {
  /// For an object, what messages call it.
  std::string word;
  std::vector<uint8_t> object;
};

struct LinkedWasm {
  std::vector<uint8_t> bytes;
  /// What wasm-ld printed.
  std::string warnings;
};

/// Makes a WASI command, with wasi-libc. It takes `inputs` in place of those of `options`. Throws a
/// `Failure` with wasm-ld's errors, or one that says what to install.
LinkedWasm link_wasm(std::span<const WasmInput> inputs, const Options& options);

/// The Debian packages that `link_wasm` needs and cannot find, with blanks between.
std::string missing_wasm_packages(const Options& options = {});

/// What kit passes to wasm-ld for the stack and for the optional parts of wasi-libc.
std::span<const char* const> wasm_stack_flags();
std::span<const char* const> wasi_libraries();

}  // namespace kit::link
