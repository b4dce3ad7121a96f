// How GNU C's vector types are aligned.
#pragma once

#include <algorithm>

#include "kit/abi/target.h"

namespace kit::abi {

/// A vector is aligned to its size, except that AArch64's ABI stops at that of a register.
constexpr uint64_t vector_alignment(const Target& target, uint64_t size) {
  constexpr uint64_t register_size = 16;
  return target.architecture == Architecture::Aa64 ? std::min(size, register_size) : size;
}

}  // namespace kit::abi
