// The cases that a `sweep` row stands for.
#pragma once

#include <vector>

#include "lab/conformance/runner/table.h"

namespace lab::spec {

/// Every combination of edge values, some arbitrary cases, and for i8 every case there is.
/// Cases that trap or are the target's own are left out.
std::vector<Batch> sweep(const Operation& operation, uint32_t line);

}  // namespace lab::spec
