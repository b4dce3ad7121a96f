// The little machine code that the JIT writes itself, to reach functions anywhere in the process.
#pragma once

#include <cstdint>

#include "kit/abi/target.h"

namespace kit::jit {

struct StubWriter {
  abi::Architecture architecture;
  uint32_t size;
  /// A jump to `target` that changes no register.
  void (*write_jump)(uint8_t* stub, uint64_t target);
  /// A jump to `target` that passes `context` as the fourth integer argument.
  void (*write_bound_jump)(uint8_t* stub, uint64_t target, uint64_t context);
};

/// Throws a `Failure` if the JIT cannot run on this CPU.
const StubWriter& stub_writer(abi::Architecture architecture);

}  // namespace kit::jit
