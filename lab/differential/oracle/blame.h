// Narrows a fault in one of kit's lanes to the front end, a step of the optimizer, or the back end.
#pragma once

#include <optional>
#include <span>

#include "lab/differential/oracle/grouping.h"

namespace lab {

/// `suspects` are among `runs`. `right` is null if no lane is. Gives nothing if no suspect is
/// kit's, or if the fault cannot be placed.
std::optional<Blame> assign_blame(Trial& trial, std::span<const Run> runs, const Group& suspects,
                                  const Run* right);

}  // namespace lab
