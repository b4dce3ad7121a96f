// Hashing for the optimizer's open-addressed tables.
#pragma once

#include <cstdint>

namespace kit::opt {

/// Mixes integers and ids so that the result's low bits depend on all of them.
template <typename... Fields>
constexpr uint32_t hash_of(Fields... fields) {
  constexpr uint64_t golden_ratio = 0x9e3779b97f4a7c15;
  uint64_t hash = 0;
  ((hash = (hash ^ static_cast<uint64_t>(fields)) * golden_ratio), ...);
  return static_cast<uint32_t>((hash ^ (hash >> 32)) * golden_ratio >> 32);
}

}  // namespace kit::opt
