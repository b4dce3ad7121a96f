// The limit on a call's arguments, which share a 32-bit displacement with the frame's slots.
#pragma once

#include <cstdint>

#include "kit/codegen/frame.h"
#include "kit/support/diagnostic.h"

namespace kit::codegen {

/// It adds up the types, since the 32-bit offsets of a `CallLayout` may have wrapped already.
inline void check_argument_size(const ir::Module& module, ir::SignatureId signature) {
  uint64_t room = largest_frame / 2;
  for (const ir::Parameter parameter : module.signature(signature).parameters) {
    const uint64_t size = module.size_of(parameter.type);
    if (size > room) {
      fail_unsupported("a call with more than 512 MiB of arguments");
    }
    room -= size;
  }
}

}  // namespace kit::codegen
