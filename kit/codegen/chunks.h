// Cuts a block of bytes into the accesses that copy or fill it.
#pragma once

#include <algorithm>
#include <bit>
#include <cstdint>

#include "kit/ir/type.h"

namespace kit::codegen {

/// Gives the type and offset of each access that covers `size` bytes, widest first. `widest` is a
/// power of two up to 16, and an access of 16 bytes is an f128.
template <typename Visitor>
void for_each_chunk(uint32_t size, uint32_t widest, Visitor visit) {
  for (uint32_t offset = 0; offset < size;) {
    const uint32_t chunk = std::bit_floor(std::min(size - offset, widest));
    visit(chunk > sizeof(uint64_t) ? ir::Type::F128 : ir::integer_type_of_size(chunk), offset);
    offset += chunk;
  }
}

}  // namespace kit::codegen
