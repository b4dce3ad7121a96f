// How often each value is used.
#pragma once

#include <cstdint>

#include "kit/opt/function.h"

namespace kit::opt {

/// How many operands name each node, leaves included. The function is settled.
IdVector<NodeId, uint32_t> count_uses(const Function& function);

}  // namespace kit::opt
