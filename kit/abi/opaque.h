// Records that an ABI may not look into.
#pragma once

#include "kit/ir/module.h"

namespace kit::abi {

/// It has bytes, but shows no members. That is how a front end that follows Clang describes a
/// record with a flexible array member, which on x86-64 never travels in registers.
inline bool is_opaque(const ir::Module& module, ir::Type type) {
  if (!ir::is_aggregate(type)) {
    return false;
  }
  const ir::Aggregate& aggregate = module.aggregate(type);
  return aggregate.size != 0 && aggregate.is_irregular && aggregate.leaves.empty();
}

}  // namespace kit::abi
