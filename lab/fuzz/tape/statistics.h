// How often each op was executed at each width.
#pragma once

#include <string>
#include <vector>

#include "lab/differential/reference/reference.h"

namespace lab::fuzz {

/// Each pair that the op table allows and that has no execution, as `op.type` or a bare `op`.
std::vector<std::string> never_executed(const reference::OpCounts& counts);

/// A table with a row for each op that ran and a column for each type, then the pairs that did not.
std::string render_counts(const reference::OpCounts& counts);

}  // namespace lab::fuzz
