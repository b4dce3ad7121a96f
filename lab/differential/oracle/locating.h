// Finds the source line at which a choice of the target starts to matter.
// Each function gives a cause that has only its place, which is empty if none was found.
#pragma once

#include <cstdint>

#include "kit/ir/tape.h"
#include "lab/differential/outcome.h"

namespace lab {

/// The least N in (low, high] for which `holds(N)`, given that it holds for `high` and not `low`.
uint64_t bisect(uint64_t low, uint64_t high, Callback<bool(uint64_t)> holds);

/// `varied` is `base` recorded with another data model. `changes_result` runs a mixture of the two.
Cause locate_difference(const kit::ir::Tape& base, const kit::ir::Tape& varied,
                        Callback<bool(kit::ir::Tape&)> changes_result);

/// `reversed` is `base` recorded in the other order of evaluation. `changes_result` runs the
/// program with that order up to and including a line.
Cause locate_order(const kit::ir::Tape& base, const kit::ir::Tape& reversed,
                   Callback<bool(uint32_t)> changes_result);

}  // namespace lab
